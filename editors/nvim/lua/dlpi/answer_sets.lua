-- The window of `:Dlpi solve`.
local explanation = require("dlpi.explanation")
local server = require("dlpi.server")
local windows = require("dlpi.window")

local M = {}

--- A predicate with more literals gets a fold of its own, which starts closed.
local LARGE_PREDICATE = 12

---@class dlpi.ShownObject
---@field subject table
---@field result table
---@field stamp string?
---@field note string? Why the result cannot be renewed.

---@type { window: dlpi.Window, buffer: integer, objects: dlpi.ShownObject[], is_busy: boolean?, has_news: boolean? }?
local shown

---@param rows dlpi.Row[]
---@param entry dlpi.ShownObject
local function add_object(rows, entry)
  local object = entry.result
  rows[#rows + 1] = entry.note and { text = "% Out of date: " .. entry.note:gsub("\n", " "), depth = 0 } or nil
  rows[#rows + 1] = { text = ("%% %s: %s"):format(server.given(object.name) or "the program", object.summary), depth = 0 }
  if object.answerSetCount == 0 then
    rows[#rows].enter = function()
      explanation.show(shown.buffer, entry.subject)
    end
  end
  local function explain()
    local literal = vim.trim(vim.api.nvim_get_current_line())
    explanation.show(shown.buffer, vim.tbl_extend("force", entry.subject, { literal = literal }))
  end
  for _, section in ipairs(object.sections) do
    rows[#rows + 1] = { text = "% " .. section.title, depth = 1 }
    for _, group in ipairs(section.predicates) do
      local is_large = #group.literals > LARGE_PREDICATE
      if is_large then
        rows[#rows + 1] = { text = ("%% %s: %d literals"):format(group.predicate, #group.literals), depth = 2, folded = true }
      end
      for _, literal in ipairs(group.literals) do
        rows[#rows + 1] = { text = literal, depth = is_large and 3 or 2, enter = explain }
      end
    end
  end
  if object.omittedAnswerSets > 0 then
    rows[#rows + 1] = { text = ("%% and %d more answer sets"):format(object.omittedAnswerSets), depth = 1 }
  end
end

local function draw()
  local rows = {}
  for _, object in ipairs(shown.objects) do
    add_object(rows, object)
  end
  shown.window:fill(rows)
end

---@param buffer integer
---@param arguments table
function M.show(buffer, arguments)
  server.execute(buffer, "solve", vim.tbl_extend("force", arguments, { sections = true }), function(result)
    if shown then
      shown.window:close()
    end
    local window = windows.open("Answer sets: <CR> explains a literal or opens a fold, q closes", "dlpi", false)
    local objects = vim.tbl_map(function(object)
      return { subject = { uri = arguments.uri, base = result.base, object = object.name }, result = object }
    end, result.objects)
    shown = { window = window, buffer = buffer, objects = objects }
    draw()
    M.refresh()
  end)
end

--- Fetches an object's result again if that has changed.
---@param buffer integer
---@param entry dlpi.ShownObject
---@param done fun(note: string?, label: string?)
local function renew(buffer, entry, done)
  local function ask(command, sections, go_on)
    server.execute(buffer, command, vim.tbl_extend("force", entry.subject, { sections = sections }), go_on, done)
  end
  server.follow(buffer, entry.subject, function(news, is_renamed)
    ask(is_renamed and "solve" or "results", false, function(results)
      local stamp = vim.json.encode(vim.iter(results.objects):find(function(object)
        return object.name == entry.subject.object
      end) or {})
      if stamp == entry.stamp then
        return done(nil, news.label)
      end
      ask("results", true, function(fetched)
        entry.result, entry.stamp = server.given(fetched.selected) or entry.result, stamp
        done(not server.given(fetched.selected) and "there is no result now." or nil, news.label)
      end)
    end)
  end, done)
end

--- One object after the other, and once more if there is news meanwhile.
function M.refresh()
  local current = shown
  if not (current and current.window:is_open()) then
    return
  elseif current.is_busy then
    current.has_news = true
    return
  end
  current.is_busy, current.has_news = true, false
  local function step(index, label)
    if shown ~= current or not current.window:is_open() then
      return
    elseif index > #current.objects then
      current.is_busy = false
      current.window:name(label)
      draw()
      return current.has_news and M.refresh()
    end
    renew(current.buffer, current.objects[index], function(note, found)
      current.objects[index].note = note
      step(index + 1, found or label)
    end)
  end
  step(1)
end

return M
