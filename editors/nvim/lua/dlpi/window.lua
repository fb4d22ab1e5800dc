local M = {}

---@class dlpi.Row
---@field text string
---@field depth integer The rows after it that are deeper fold under it.
---@field folded boolean?
---@field enter fun()? What <CR> does on it.

---@class dlpi.Window
---@field buffer integer
---@field id integer
---@field title string
---@field rows dlpi.Row[]
local Window = {}
Window.__index = Window

---@return boolean
function Window:is_open()
  return vim.api.nvim_win_is_valid(self.id) and vim.api.nvim_win_get_buf(self.id) == self.buffer
end

function Window:close()
  if self:is_open() then
    vim.api.nvim_win_close(self.id, true)
  end
end

--- Puts the name of a knowledge base after its title.
---@param label string?
function Window:name(label)
  if label and self:is_open() then
    vim.wo[self.id][0].statusline = " " .. self.title .. "%=" .. label:gsub("%%", "%%%%") .. " "
  end
end

---@param key string
---@param description string
---@param action fun()
function Window:map(key, description, action)
  vim.keymap.set("n", key, action, { buffer = self.buffer, nowait = true, desc = description })
end

---@param rows dlpi.Row[]
local function make_folds(rows)
  vim.cmd("normal! zE")
  local open, folded = {}, {}
  for line = 1, #rows + 1 do
    while #open > 0 and (line > #rows or rows[open[#open]].depth >= rows[line].depth) do
      local first = table.remove(open)
      if line - 1 > first then
        vim.cmd(("%d,%dfold | %dfoldopen"):format(first, line - 1, first))
        folded[#folded + 1] = rows[first].folded and first or nil
      end
    end
    open[#open + 1] = line
  end
  for _, line in ipairs(folded) do
    vim.cmd(line .. "foldclose")
  end
end

--- Leaves the cursor, and the folds too if no row has changed.
---@param rows dlpi.Row[]
function Window:fill(rows)
  self.rows = rows
  local lines = vim.tbl_map(function(row)
    return ("  "):rep(row.depth) .. row.text
  end, rows)
  if vim.deep_equal(lines, vim.api.nvim_buf_get_lines(self.buffer, 0, -1, false)) then
    return
  end
  vim.bo[self.buffer].modifiable = true
  vim.api.nvim_buf_set_lines(self.buffer, 0, -1, false, lines)
  vim.bo[self.buffer].modifiable = false
  vim.api.nvim_win_call(self.id, function()
    make_folds(rows)
  end)
end

--- Opens a read-only split, which `q` closes.
---@param title string
---@param syntax string
---@param wrap boolean
---@return dlpi.Window
function M.open(title, syntax, wrap)
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.bo[buffer].bufhidden = "wipe"
  vim.bo[buffer].syntax = syntax
  local id = vim.api.nvim_open_win(buffer, true, { split = "below", height = math.floor(vim.o.lines * 0.4) })
  local options = {
    wrap = wrap,
    linebreak = true,
    breakindent = true,
    number = false,
    foldmethod = "manual",
    foldenable = true,
    foldtext = "",
    foldcolumn = "auto:1",
    statusline = " " .. title,
  }
  for name, value in pairs(options) do
    vim.wo[id][0][name] = value
  end
  vim.fn.matchadd("Special", "`[^`]*`", 0, -1, { window = id })
  local window = setmetatable({ buffer = buffer, id = id, title = title, rows = {} }, Window)
  for _, key in ipairs({ "q", "<Esc>" }) do
    window:map(key, "Close", function()
      window:close()
    end)
  end
  window:map("<CR>", "Explain the literal, go to the rule, or fold", function()
    local line = vim.fn.line(".")
    if vim.fn.foldclosed(line) == -1 and window.rows[line].enter then
      window.rows[line].enter()
    else
      vim.cmd("silent! normal! za")
    end
  end)
  return window
end

return M
