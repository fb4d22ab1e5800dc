local M = {}

--- The nearest line above with code on it, and that code without strings and comments.
---@param line integer
---@return integer, string
local function code_above(line)
  for above = line - 1, 1, -1 do
    local code = vim.trim((vim.fn.getline(above):gsub('"[^"]*"', '""'):gsub("%%.*", "")))
    if code ~= "" then
      return above, code
    end
  end
  return 0, "."
end

---@param code string
---@return boolean
local function ends_statement(code)
  local is_in_braces = code:find("#%a+%+?%s*{[^}]*}?$") or code:find("{[^.!?}]*[^.!?}%s]%s*}$")
  return code:find("[.!?%]]$") ~= nil or (code:find("[{}]$") ~= nil and not is_in_braces)
end

---@param line integer
---@return integer
function M.of_line(line)
  local start, last = code_above(line)
  local above, code = code_above(start)
  while not ends_statement(code) do
    start = above
    above, code = code_above(start)
  end
  local steps = (last:find("{$") or not ends_statement(last)) and 1 or 0
  if vim.fn.getline(line):find("^%s*}") then
    steps = last:find("{$") and 0 or -1
  end
  return math.max(0, math.max(0, vim.fn.indent(start)) + steps * vim.fn.shiftwidth())
end

return M
