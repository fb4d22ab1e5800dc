if vim.g.loaded_dlpi then
  return
end
vim.g.loaded_dlpi = true
if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("dlpi needs Neovim 0.11 or later", vim.log.levels.WARN)
  return
end

local group = vim.api.nvim_create_augroup("dlpi", {})

vim.api.nvim_create_autocmd("LspAttach", {
  group = group,
  callback = function(event)
    if vim.lsp.get_client_by_id(event.data.client_id).name ~= "dlpi" then
      return
    end
    local function refresh_lenses()
      require("dlpi.lenses").refresh(event.buf)
    end
    vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    vim.api.nvim_clear_autocmds({ group = group, buffer = event.buf })
    vim.api.nvim_create_autocmd({ "TextChanged", "InsertLeave" }, {
      group = group,
      buffer = event.buf,
      callback = refresh_lenses,
    })
    local function report_view()
      require("dlpi.server").report_view(event.buf)
    end
    vim.api.nvim_create_autocmd({ "BufWinEnter", "BufWritePre", "WinScrolled" }, {
      group = group,
      buffer = event.buf,
      callback = report_view,
    })
    report_view()
    refresh_lenses()
  end,
})

vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = "dlpi",
  once = true,
  callback = function()
    local command = vim.lsp.config.dlpi.cmd
    if type(command) == "table" and vim.fn.executable(command[1]) == 0 then
      vim.notify(("dlpi: `%s` is not on PATH; see :checkhealth dlpi"):format(command[1]), vim.log.levels.WARN)
    end
  end,
})

-- A commit is made outside the editor, or in a shell inside it.
vim.api.nvim_create_autocmd({ "FocusGained", "ShellCmdPost", "TermLeave" }, {
  group = group,
  callback = function()
    if package.loaded["dlpi.review"] then
      require("dlpi.review").refresh()
    end
  end,
})

local function define_highlights()
  vim.api.nvim_set_hl(0, "@lsp.mod.strict.dlpi", { bold = true, default = true })
  vim.api.nvim_set_hl(0, "@lsp.mod.threatened.dlpi", { italic = true, default = true })
  vim.api.nvim_set_hl(0, "@lsp.typemod.operator.negated.dlpi", { link = "Special", default = true })
end
define_highlights()
vim.api.nvim_create_autocmd("ColorScheme", { group = group, callback = define_highlights })

vim.api.nvim_create_user_command("Dlpi", function(invocation)
  require("dlpi.commands").dispatch(invocation)
end, {
  nargs = "+",
  bang = true,
  desc = "Solve, explain, test or compare the knowledge base",
  complete = function(prefix, line)
    return require("dlpi.commands").complete(prefix, line)
  end,
})

vim.lsp.enable("dlpi")
