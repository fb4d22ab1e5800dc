-- The window of `:Dlpi explain`.
local outline = require("dlpi.outline")
local server = require("dlpi.server")
local windows = require("dlpi.window")

local M = {}

---@type { window: dlpi.Window, buffer: integer, question: table, outlined: table, note: string? }?
local shown
local is_plain = true

local function draw()
  local rows = { shown.note and { text = "Out of date: " .. shown.note, depth = 0 } or nil }
  local lines = is_plain and server.given(shown.outlined.plain) or shown.outlined.exact
  shown.window:fill(vim.list_extend(rows, outline.rows(shown.buffer, lines)))
end

---@param buffer integer
---@param arguments table
function M.show(buffer, arguments)
  server.execute(buffer, "explain", vim.tbl_extend("force", arguments, { outline = true }), function(outlined)
    if shown then
      shown.window:close()
    end
    local switch = server.given(outlined.plain) and ", p switches the wording" or ""
    local window = windows.open("Explanation: <CR> goes to the rule" .. switch .. ", q closes", "", true)
    local question = { uri = arguments.uri, object = outlined.name, literal = outlined.literal, outline = true }
    shown = { window = window, buffer = buffer, question = question, outlined = outlined }
    window:map("p", "Switch between the author's words and the rules", function()
      is_plain = not is_plain
      draw()
    end)
    draw()
  end)
end

--- A changed program is explained again only once it is evaluated, since that may take long.
function M.refresh()
  local current = shown
  if not (current and current.window:is_open()) then
    return
  end
  local function update(outlined, note)
    if shown == current and current.window:is_open() then
      current.outlined, current.note = outlined or current.outlined, note
      draw()
    end
  end
  local function failed(message)
    update(nil, message)
  end
  server.execute(current.buffer, "results", { uri = current.question.uri, sections = false }, function(results)
    for _, object in ipairs(results.objects) do
      if object.name == current.question.object and object.outOfDate then
        return failed("the program has changed.")
      end
    end
    server.execute(current.buffer, "explain", current.question, update, failed)
  end, failed)
end

return M
