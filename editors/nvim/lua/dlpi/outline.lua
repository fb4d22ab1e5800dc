-- The rows of a window, from an outline that the server has sent.
local M = {}

---@param buffer integer
---@param location lsp.Location
local function go_to(buffer, location)
  local source = vim.fn.bufwinid(buffer)
  if source ~= -1 then
    vim.api.nvim_set_current_win(source)
  else
    vim.cmd.wincmd("p")
  end
  local client = vim.lsp.get_clients({ name = "dlpi" })[1]
  vim.lsp.util.show_document(location, client and client.offset_encoding or "utf-8", { focus = true })
end

---@param buffer integer The one in whose window a link opens.
---@param lines table[]
---@return dlpi.Row[]
function M.rows(buffer, lines)
  return vim.tbl_map(function(line)
    local row = { text = "", depth = line.depth }
    for _, part in ipairs(line.parts) do
      row.text = row.text .. (part.code and "`" .. part.text .. "`" or part.text):gsub("\n", " ")
      row.enter = row.enter or part.location and function()
        go_to(buffer, part.location)
      end
    end
    return row
  end, lines)
end

return M
