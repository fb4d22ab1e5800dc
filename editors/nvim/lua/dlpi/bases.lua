-- `:Dlpi base` and `:Dlpi with`.
local server = require("dlpi.server")

local M = {}

---@param item { label: string }
---@return string
local function label_of(item)
  return item.label
end

---@param reply table
local function announce(reply)
  vim.notify("dlpi: seen in " .. reply.seenIn.label)
end

--- Chooses the knowledge base in which the file is seen, by its label or from a list.
---@param buffer integer
---@param arguments { uri: string, label: string? }
function M.switch(buffer, arguments)
  server.execute(buffer, "bases", { uri = arguments.uri }, function(reply)
    local function choose(base)
      return base and server.execute(buffer, "seeIn", { uri = arguments.uri, base = base.id }, announce)
    end
    if not arguments.label then
      local prompt = ("Now seen in %s. See it in:"):format(reply.seenIn.label)
      return vim.ui.select(reply.bases, { prompt = prompt, format_item = label_of }, choose)
    end
    local named = vim.iter(reply.bases):find(function(base)
      return base.label == arguments.label
    end)
    if not named then
      return server.complain("this file is only in " .. table.concat(vim.tbl_map(label_of, reply.bases), ", "))
    end
    choose(named)
  end)
end

--- Solves the file together with another: the one that is named, or one from a list of those beside it.
---@param buffer integer
---@param arguments { uri: string, file: string?, bang: boolean }
function M.solve_with(buffer, arguments)
  local function combine(other, remember)
    server.execute(buffer, "combine", { uri = arguments.uri, files = { other }, remember = remember }, function()
      require("dlpi.answer_sets").show(buffer, { uri = arguments.uri })
    end)
  end
  if arguments.file then
    local beside = vim.fs.joinpath(vim.fs.dirname(vim.uri_to_fname(arguments.uri)), arguments.file)
    return combine(vim.uri_from_fname(vim.uv.fs_stat(beside) and beside or vim.fs.abspath(arguments.file)), arguments.bang)
  end
  server.execute(buffer, "bases", { uri = arguments.uri, companions = true }, function(reply)
    if #reply.companions == 0 then
      return server.complain("no other .dlpi, .dlv or .lp file lies beside this one")
    end
    vim.ui.select(reply.companions, { prompt = "Solve with:", format_item = label_of }, function(other)
      if not other or arguments.bang then
        return other and combine(other.uri, true)
      end
      vim.ui.select({ "Just for now", "Remember in dlpi.toml" }, { prompt = "Solve with " .. other.label }, function(_, index)
        return index and combine(other.uri, index == 2)
      end)
    end)
  end)
end

return M
