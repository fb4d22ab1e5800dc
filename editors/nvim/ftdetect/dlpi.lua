vim.filetype.add({ extension = { dlpi = "dlpi", dlv = "dlpi", lp = "dlpi" } })
