-- Keeps the lenses current. `vim.lsp.codelens.refresh` drops a call while a reply is awaited, and that reply may be old.
local server = require("dlpi.server")

local M = {}

--- For each buffer that awaits a reply: whom it has asked, and whether to ask again then.
---@type table<integer, { client: vim.lsp.Client, again: boolean }>
local awaited = {}

---@param buffer integer
function M.refresh(buffer)
  local client = server.client(buffer)
  if not client then
    return
  elseif awaited[buffer] and awaited[buffer].client == client then
    awaited[buffer].again = true
    return
  end
  local request = { client = client, again = false }
  awaited[buffer] = request
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request("textDocument/codeLens", params, function(failure, lenses, context)
    if awaited[buffer] ~= request then
      return
    end
    awaited[buffer] = nil
    if request.again then
      M.refresh(buffer)
    end
    vim.lsp.codelens.on_codelens(failure, lenses, context)
  end, buffer)
end

return M
