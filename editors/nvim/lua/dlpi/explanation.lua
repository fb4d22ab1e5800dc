-- The window of `:Dlpi explain`.
local outline = require("dlpi.outline")
local server = require("dlpi.server")
local windows = require("dlpi.window")

local M = {}

---@type { window: dlpi.Window, buffer: integer, question: table, outlined: table, note: string?, news: table? }?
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
    local question = { uri = arguments.uri, base = outlined.base, object = outlined.name, literal = outlined.literal }
    question.outline = true
    shown = { window = window, buffer = buffer, question = question, outlined = outlined }
    window:map("p", "Switch between the author's words and the rules", function()
      is_plain = not is_plain
      draw()
    end)
    draw()
    local current = shown
    server.follow(buffer, question, function(news)
      current.news = news
      window:name(news.label)
    end, function() end)
  end)
end

--- A changed program is explained again only once it is saved or evaluated, since that may take long.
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
  server.follow(current.buffer, current.question, function(news, is_renamed)
    local before = current.news or {}
    local function explain()
      server.execute(current.buffer, "explain", current.question, function(outlined)
        current.news = news
        update(outlined)
      end, failed)
    end
    if server.given(news.unknown) and not server.given(before.unknown) then
      return failed(news.unknown)
    elseif news.revision == before.revision then
      return update()
    elseif is_renamed or news.isSaved or news.program == before.program then
      return explain()
    end
    server.execute(current.buffer, "results", vim.tbl_extend("force", current.question, { sections = false }), function(results)
      local is_evaluated = vim.iter(results.objects):any(function(object)
        return object.name == current.question.object and server.given(object.revision) and not object.outOfDate
      end)
      if is_evaluated then
        explain()
      else
        failed("the program has changed.")
      end
    end, failed)
  end, failed)
end

return M
