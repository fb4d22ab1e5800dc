-- `:Dlpi verify`, `:Dlpi try` and `:Dlpi whatif`.
local outline = require("dlpi.outline")
local server = require("dlpi.server")
local windows = require("dlpi.window")

local M = {}

local TITLE = "dlpi verify"
local VERDICTS = { always = "yes  ", sometimes = "maybe", never = "no   " }

--- The findings are diagnostics too. The lines of an explanation follow each, and are no places.
---@param buffer integer
---@param arguments table
function M.verify(buffer, arguments)
  server.execute(buffer, "verify", arguments, function(result)
    local client, items = server.client(buffer), {}
    for _, finding in ipairs(result.findings) do
      local item = vim.lsp.util.locations_to_items({ finding.location }, client and client.offset_encoding or "utf-8")[1]
      for at, line in ipairs(vim.split(finding.message, "\n")) do
        local kind = finding.severity:sub(1, 1):upper()
        items[#items + 1] = at == 1 and vim.tbl_extend("force", item, { text = line, type = kind }) or { text = line, valid = 0 }
      end
    end
    vim.fn.setqflist({}, vim.fn.getqflist({ title = 0 }).title == TITLE and "r" or " ", { title = TITLE, items = items })
    vim.cmd("cwindow")
    require("dlpi.review").announce(result.summary)
  end)
end

---@param command string
---@param title string
---@return fun(buffer: integer, arguments: table)
local function outliner(command, title)
  return function(buffer, arguments)
    server.execute(buffer, command, vim.tbl_extend("force", arguments, { outline = true }), function(outlined)
      windows.open(title .. ": q closes", "", true):fill(outline.rows(buffer, server.given(outlined.plain) or outlined.exact))
    end)
  end
end

M.what_if = outliner("whatIf", "What if")
local explain = outliner("explain", "Explanation")

---@param buffer integer
---@param case table
local function keep(buffer, case)
  server.execute(buffer, "try", vim.tbl_extend("force", case, { asTest = true }), function(tried)
    if not tried.edit then
      return server.complain(tried.faults[1].message)
    end
    local client, location = vim.lsp.get_clients({ name = "dlpi" })[1], tried.edit.location
    local changes = { [location.uri] = { { range = location.range, newText = tried.edit.text } } }
    vim.lsp.util.apply_workspace_edit({ changes = changes }, client.offset_encoding)
    vim.notify("dlpi: the case is added as a test")
  end)
end

--- The results for some facts, as they are when it is asked.
---@param buffer integer
---@param arguments table
function M.try(buffer, arguments)
  arguments.facts = arguments.facts or ""
  server.execute(buffer, "try", arguments, function(tried)
    if #tried.faults > 0 then
      return server.complain(tried.faults[1].message)
    end
    local case = { uri = arguments.uri, base = tried.base, object = tried.object, facts = arguments.facts }
    local function asking(show, literal)
      return function()
        show(buffer, vim.tbl_extend("force", case, { literal = literal }))
      end
    end
    local conclusions = server.given(tried.conclusions)
    local subject = server.given(tried.object) or "the program"
    local heading = ("%% %s: %s"):format(subject, conclusions and arguments.facts or "no answer set")
    local rows = { { text = heading, depth = 0, enter = asking(explain) } }
    for _, it in ipairs(conclusions or {}) do
      local text = VERDICTS[it.holds] .. " " .. it.literal
      rows[#rows + 1] = { text = text, depth = 0, enter = asking(explain, it.literal), what_if = asking(M.what_if, it.reversal) }
    end
    rows[#rows + 1] = tried.omitted > 0 and { text = ("%% and %d more"):format(tried.omitted), depth = 0 } or nil
    local window = windows.open("Try: <CR> tells why, w what would change it, t keeps it as a test, q closes", "dlpi", false)
    window:fill(rows)
    window:map("w", "Tell what would change this result", function()
      local what_if = rows[vim.fn.line(".")].what_if
      return what_if and what_if()
    end)
    window:map("t", "Keep the case as a test", function()
      keep(buffer, case)
    end)
  end)
end

return M
