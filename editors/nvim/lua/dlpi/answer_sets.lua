-- The window of `:Dlpi solve`.
local explanation = require("dlpi.explanation")
local server = require("dlpi.server")
local windows = require("dlpi.window")

local M = {}

--- A predicate with more literals gets a fold of its own, which starts closed.
local LARGE_PREDICATE = 12

---@type { window: dlpi.Window, buffer: integer, uri: string, objects: table[], stamps: string[] }?
local shown

---@param rows dlpi.Row[]
---@param object table
local function add_object(rows, object)
  rows[#rows + 1] = { text = ("%% %s: %s"):format(server.given(object.name) or "the program", object.summary), depth = 0 }
  if object.answerSetCount == 0 then
    rows[#rows].enter = function()
      explanation.show(shown.buffer, { uri = shown.uri, object = object.name })
    end
  end
  local function explain()
    local literal = vim.trim(vim.api.nvim_get_current_line())
    explanation.show(shown.buffer, { uri = shown.uri, object = object.name, literal = literal })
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
    shown = { window = window, buffer = buffer, uri = arguments.uri, objects = result.objects, stamps = {} }
    draw()
  end)
end

--- Fetches again the objects whose results have changed.
function M.refresh()
  local current = shown
  if not (current and current.window:is_open()) then
    return
  end
  local function ask(object, sections, done)
    server.execute(current.buffer, "results", { uri = current.uri, object = object, sections = sections }, function(results)
      return shown == current and current.window:is_open() and done(results)
    end, function() end)
  end
  ask(nil, false, function(results)
    local stamps = {}
    for _, object in ipairs(results.objects) do
      stamps[object.name] = vim.json.encode({ object.revision, object.summary })
    end
    for index, object in ipairs(current.objects) do
      if stamps[object.name] ~= current.stamps[index] then
        current.stamps[index] = stamps[object.name]
        ask(object.name, true, function(fetched)
          current.objects[index] = server.given(fetched.selected) or object
          draw()
        end)
      end
    end
  end)
end

return M
