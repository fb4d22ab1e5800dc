local window = require("dlpi.window")

local M = {}

--- Results up to this wide fit in the hint at the object's header.
local INLINE_WIDTH = 40

local REMARKS = {
  ["no-answer-set"] = "no answer set",
  ["query-fails"] = "there are answer sets, but none satisfies the query",
  ["answer-set-limit"] = "stopped at the limit on answer sets",
  ["time-limit"] = "stopped at the time limit",
  ["memory-limit"] = "stopped at the memory limit",
}

---@param result { objects: table[] }
local function show_answer_sets(result)
  local lines, width = {}, 0
  for _, object in ipairs(result.objects) do
    local remark = object.status ~= "complete" and (REMARKS[object.status] or object.status) or nil
    if object.optimal == false then
      remark = remark .. "; the best so far, not proven optimal"
    end
    local name = type(object.name) == "string" and object.name or "the program"
    table.insert(lines, "% " .. name .. (remark and ": " .. remark or ""))
    for _, set in ipairs(object.answerSets) do
      table.insert(lines, "{" .. table.concat(set, ", ") .. "}")
      width = width + #lines[#lines]
    end
  end
  if width > INLINE_WIDTH then
    window.show("Answer sets", table.concat(lines, "\n"), "dlpi")
  end
end

--- For each subcommand: the argument that it takes, and how its result is shown.
---@type table<string, { argument: string?, show: fun(result: table)? }>
local SUBCOMMANDS = {
  solve = { argument = "object", show = show_answer_sets },
  explain = {
    argument = "literal",
    show = function(result)
      window.show("Explanation", result.text, "")
    end,
  },
  translate = {
    argument = "object",
    show = function(result)
      window.show("Translated program", result.text, "dlpi")
    end,
  },
  clear = {},
  stop = {},
}

---@param message string
local function complain(message)
  vim.notify("dlpi: " .. message, vim.log.levels.ERROR)
end

---@param name string
---@param buffer integer
---@param arguments table
function M.run(name, buffer, arguments)
  local client = vim.lsp.get_clients({ bufnr = buffer, name = "dlpi" })[1]
  if not client then
    return complain("the server is not attached to this buffer; see :checkhealth dlpi")
  end
  local show = SUBCOMMANDS[name].show
  if show and not arguments.uri then
    arguments.uri = vim.uri_from_bufnr(buffer)
    arguments.position = vim.lsp.util.make_position_params(0, client.offset_encoding).position
  end
  local request = { command = "dlpi." .. name, arguments = show and { arguments } or nil }
  client:request("workspace/executeCommand", request, function(failure, result)
    if failure then
      complain(failure.message)
    elseif show then
      show(result)
    end
  end, buffer)
end

---@return string[]
local function names()
  return vim.fn.sort(vim.tbl_keys(SUBCOMMANDS))
end

---@param invocation { args: string }
function M.dispatch(invocation)
  local name, rest = invocation.args:match("^(%S+)%s*(.*)$")
  local subcommand = SUBCOMMANDS[name]
  if not subcommand then
    return complain(("there is no subcommand `%s`; use %s"):format(name, table.concat(names(), ", ")))
  end
  local arguments = rest ~= "" and subcommand.argument and { [subcommand.argument] = rest } or {}
  M.run(name, vim.api.nvim_get_current_buf(), arguments)
end

---@param prefix string
---@param line string
---@return string[]
function M.complete(prefix, line)
  return vim.tbl_filter(function(name)
    return vim.startswith(name, prefix) and not line:find("Dlpi%s+%S+%s")
  end, names())
end

return M
