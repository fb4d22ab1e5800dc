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

--- For each buffer, the root of its server. A window goes on asking that after the buffer is closed.
---@type table<integer, string>
local roots = {}

---@param buffer integer
---@return vim.lsp.Client?
local function client_once_of(buffer)
  local attached = vim.api.nvim_buf_is_loaded(buffer) and M.client(buffer)
  roots[buffer] = attached and attached.root_dir or roots[buffer]
  return attached or vim.iter(vim.lsp.get_clients({ name = "dlpi" })):find(function(client)
    return client.root_dir == roots[buffer]
  end)
end

--- Runs one of the server's commands for a buffer.
---@param buffer integer
---@param name string
---@param arguments table?
---@param done fun(result: table)?
---@param failed fun(message: string)? By default the user is told.
function M.execute(buffer, name, arguments, done, failed)
  local client = client_once_of(buffer)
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
  end, vim.api.nvim_buf_is_loaded(buffer) and buffer or nil)
end

--- Brings what a window shows up to date: its `uri`, `base`, `object` and `literal` may have been renamed.
---@param buffer integer
---@param subject table
---@param done fun(news: table, is_renamed: boolean)
---@param failed fun(message: string)
function M.follow(buffer, subject, done, failed)
  M.execute(buffer, "follow", subject, function(news)
    local is_renamed = M.given(news.object) ~= M.given(subject.object) or M.given(news.literal) ~= M.given(subject.literal)
    for _, key in ipairs({ "uri", "base", "likeness", "object", "literal" }) do
      subject[key] = news[key]
    end
    if M.given(news.obstacle) then
      return failed(news.obstacle)
    end
    done(news, is_renamed)
  end, failed)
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
