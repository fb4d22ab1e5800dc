-- Keeps the hints current. Neovim 0.11 draws those of a line once for each version of the text, or when they are switched on.
local M = {}

--- For each buffer, the reply that may have been drawn since they were last switched on.
---@type table<integer, { version: integer, hints: lsp.InlayHint[] }>
local drawn = {}

---@param buffer integer
function M.refresh(buffer)
  drawn[buffer] = nil
  if vim.lsp.inlay_hint.is_enabled({ bufnr = buffer }) then
    vim.lsp.inlay_hint.enable(false, { bufnr = buffer })
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

--- An old reply can come after a refresh, and would keep the new one from being drawn.
---@param failure lsp.ResponseError?
---@param hints lsp.InlayHint[]?
---@param context lsp.HandlerContext
function M.receive(failure, hints, context)
  local last = drawn[context.bufnr]
  if hints and last and last.version == context.version and not vim.deep_equal(last.hints, hints) then
    return M.refresh(context.bufnr)
  end
  drawn[context.bufnr] = hints and { version = context.version, hints = vim.deepcopy(hints) } or last
  vim.lsp.handlers["textDocument/inlayHint"](failure, hints, context)
end

return M
