-- `:Dlpi test`, `:Dlpi changes` and `:Dlpi diff`.
local outline = require("dlpi.outline")
local server = require("dlpi.server")
local windows = require("dlpi.window")

local M = {}

local TITLE = "dlpi tests"

--- The window with changes, and what it has asked for.
---@type { window: dlpi.Window, buffer: integer, command: string, arguments: table, lines: table[] }?
local shown

--- Fills the quickfix list with the failures. The lines of an explanation follow each, and are no places.
---@param buffer integer
---@param arguments table
function M.test(buffer, arguments)
  server.execute(buffer, "test", arguments, function(result)
    local client, items, passed = server.client(buffer), {}, 0
    for _, test in ipairs(result.tests) do
      passed = passed + (test.status == "pass" and 1 or 0)
      for _, failure in ipairs(test.failures) do
        local item = vim.lsp.util.locations_to_items({ failure.location }, client and client.offset_encoding or "utf-8")[1]
        items[#items + 1] = vim.tbl_extend("force", item, { text = test.name .. ": " .. failure.message, type = "E" })
        for _, line in ipairs(vim.split(failure.details, "\n", { trimempty = true })) do
          items[#items + 1] = { text = line, valid = 0 }
        end
      end
    end
    vim.fn.setqflist({}, vim.fn.getqflist({ title = 0 }).title == TITLE and "r" or " ", { title = TITLE, items = items })
    vim.cmd("cwindow")
    local summary = #result.tests == 0 and "there are no tests" or ("%d of %d tests passed"):format(passed, #result.tests)
    for _, base in ipairs(result.notEvaluated) do
      summary = summary .. ("; %s cannot be evaluated"):format(base.knowledgeBase)
    end
    vim.notify("dlpi: " .. summary, #items == 0 and vim.log.levels.INFO or vim.log.levels.WARN)
  end)
end

---@param command string
---@param title string
---@return fun(buffer: integer, arguments: table)
local function viewer(command, title)
  return function(buffer, arguments)
    server.execute(buffer, command, arguments, function(changes)
      if not server.given(changes) then
        return vim.notify("dlpi: no edit has been saved yet")
      end
      if shown then
        shown.window:close()
      end
      local window = windows.open(title .. ": <CR> goes to the rule, q closes", "", true)
      shown = { window = window, buffer = buffer, command = command, arguments = arguments, lines = changes.lines }
      window:fill(outline.rows(buffer, changes.lines))
    end)
  end
end

function M.refresh()
  local current = shown
  if not (current and current.window:is_open()) then
    return
  end
  local function update(changes, note)
    if shown == current and current.window:is_open() then
      current.lines = server.given(changes) and changes.lines or current.lines
      local rows = { note and { text = "Out of date: " .. note:gsub("\n", " "), depth = 0 } or nil }
      current.window:fill(vim.list_extend(rows, outline.rows(current.buffer, current.lines)))
    end
  end
  server.execute(current.buffer, current.command, current.arguments, update, function(message)
    update(nil, message)
  end)
end

M.changes = viewer("changes", "What the last save changed")
M.diff = viewer("diff", "Changes since the commit")

--- On one line, since a longer message would ask for Enter.
---@param headline string?
function M.announce(headline)
  if headline then
    local message = "dlpi: " .. headline
    local room = vim.v.echospace - 1
    vim.notify(vim.fn.strchars(message) > room and vim.fn.strcharpart(message, 0, room - 1) .. "…" or message)
  end
end

return M
