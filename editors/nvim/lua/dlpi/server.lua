local M = {}

---@param message string
function M.complain(message)
  vim.notify("dlpi: " .. message, vim.log.levels.ERROR)
end

---@param buffer integer
---@return vim.lsp.Client?
function M.client(buffer)
  return vim.lsp.get_clients({ bufnr = buffer, name = "dlpi" })[1]
end

--- Runs one of the server's commands for a buffer.
---@param buffer integer
---@param name string
---@param arguments table?
---@param done fun(result: table)?
---@param failed fun(message: string)? By default the user is told.
function M.execute(buffer, name, arguments, done, failed)
  local client = M.client(buffer)
  failed = failed or M.complain
  if not client then
    return failed("the server is not attached to this buffer; see :checkhealth dlpi")
  end
  local request = { command = "dlpi." .. name, arguments = arguments and { arguments } }
  client:request("workspace/executeCommand", request, function(failure, result)
    if failure then
      failed(failure.message)
    elseif done then
      done(result)
    end
  end, buffer)
end

--- Neovim asks for the hints of a whole buffer, so the server cannot tell from that what to solve first.
---@param buffer integer
function M.report_view(buffer)
  local client, window = M.client(buffer), vim.fn.bufwinid(buffer)
  if client and window ~= -1 then
    local first, last = vim.fn.line("w0", window), vim.fn.line("w$", window)
    local range = { start = { line = first - 1, character = 0 }, ["end"] = { line = last, character = 0 } }
    client:notify("dlpi/view", { uri = vim.uri_from_bufnr(buffer), range = range })
  end
end

--- JSON's null is no nil.
---@generic T
---@param value T
---@return T?
function M.given(value)
  return value ~= vim.NIL and value or nil
end

return M
