local server = require("dlpi.server")

local M = {}

---@param buffer integer
---@param arguments table
local function show_translation(buffer, arguments)
  server.execute(buffer, "translate", arguments, function(result)
    local rows = vim.tbl_map(function(line)
      return { text = line, depth = 0 }
    end, vim.split(result.text, "\n", { trimempty = true }))
    require("dlpi.window").open("Translated program: q closes", "dlpi", false):fill(rows)
  end)
end

--- For each subcommand: the argument that it takes, and what runs it and shows its result.
---@type table<string, { argument: string?, show: fun(buffer: integer, arguments: table)? }>
local SUBCOMMANDS = {
  solve = { argument = "object", show = require("dlpi.answer_sets").show },
  explain = { argument = "literal", show = require("dlpi.explanation").show },
  base = { argument = "label", show = require("dlpi.bases").switch },
  with = { argument = "file", show = require("dlpi.bases").solve_with },
  translate = { argument = "object", show = show_translation },
  test = { show = require("dlpi.review").test },
  verify = { argument = "object", show = require("dlpi.inputs").verify },
  try = { argument = "facts", show = require("dlpi.inputs").try },
  whatif = { argument = "literal", show = require("dlpi.inputs").what_if },
  changes = { show = require("dlpi.review").changes },
  diff = { argument = "revision", show = require("dlpi.review").diff },
  clear = {},
  stop = {},
}

---@param name string
---@param buffer integer
---@param arguments table
function M.run(name, buffer, arguments)
  local show, client = SUBCOMMANDS[name].show, server.client(buffer)
  if not (show and client) then
    return server.execute(buffer, name)
  end
  if not arguments.uri then
    arguments.uri = vim.uri_from_bufnr(buffer)
    arguments.position = vim.lsp.util.make_position_params(0, client.offset_encoding).position
  end
  show(buffer, arguments)
end

---@return string[]
local function names()
  return vim.fn.sort(vim.tbl_keys(SUBCOMMANDS))
end

---@param invocation { args: string, bang: boolean }
function M.dispatch(invocation)
  local name, rest = invocation.args:match("^(%S+)%s*(.*)$")
  local subcommand = SUBCOMMANDS[name]
  if not subcommand then
    return server.complain(("there is no subcommand `%s`; use %s"):format(name, table.concat(names(), ", ")))
  end
  local arguments = rest ~= "" and subcommand.argument and { [subcommand.argument] = rest } or {}
  arguments.bang = invocation.bang
  M.run(name, vim.api.nvim_get_current_buf(), arguments)
end

---@param prefix string
---@param line string
---@return string[]
function M.complete(prefix, line)
  return vim.tbl_filter(function(name)
    return vim.startswith(name, prefix) and not line:find("Dlpi!?%s+%S+%s")
  end, names())
end

return M
