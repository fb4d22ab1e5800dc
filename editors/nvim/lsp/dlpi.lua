---@type vim.lsp.Config
return {
  cmd = { "dlpi", "lsp" },
  filetypes = { "dlpi" },
  root_dir = function(buffer, found)
    local name = vim.api.nvim_buf_get_name(buffer)
    -- An unnamed buffer has no address for the server.
    if name ~= "" then
      found(vim.fs.root(buffer, ".git") or vim.fs.root(buffer, "dlpi.toml") or vim.fs.dirname(name))
    end
  end,
  capabilities = { experimental = { dlpiViews = true } },
  handlers = {
    ["dlpi/changes"] = function(_, changes)
      require("dlpi.review").announce(require("dlpi.server").given(changes.headline))
      for _, window in ipairs({ "dlpi.review", "dlpi.answer_sets", "dlpi.explanation" }) do
        require(window).refresh()
      end
    end,
    ["textDocument/inlayHint"] = function(...)
      require("dlpi.hints").receive(...)
    end,
    -- Neovim does not handle workspace/codeLens/refresh, so the lenses follow this instead.
    ["dlpi/status"] = function(_, status, context)
      if status.resultsChanged or status.testsChanged then
        require("dlpi.answer_sets").refresh()
        require("dlpi.explanation").refresh()
        for _, buffer in ipairs(vim.lsp.get_buffers_by_client_id(context.client_id)) do
          require("dlpi.lenses").refresh(buffer)
          require("dlpi.hints").refresh(buffer)
        end
      end
    end,
  },
  commands = {
    ["dlpi.test"] = function(command, context)
      require("dlpi.commands").run("test", context.bufnr, command.arguments[1])
    end,
    ["dlpi.seeIn"] = function(command, context)
      require("dlpi.commands").run("base", context.bufnr, command.arguments[1])
    end,
    ["dlpi.solve"] = function(command, context)
      require("dlpi.commands").run("solve", context.bufnr, command.arguments[1])
    end,
    ["dlpi.explain"] = function(command, context)
      require("dlpi.commands").run("explain", context.bufnr, command.arguments[1])
    end,
  },
}
