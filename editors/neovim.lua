-- For Neovim 0.8 or later. Put this in init.lua, or in ~/.config/nvim/plugin/netrel.lua.
vim.filetype.add({ extension = { nrl = "netrel" } })
vim.api.nvim_create_autocmd("FileType", {
  pattern = "netrel",
  callback = function()
    vim.bo.commentstring = "# %s"
    vim.lsp.start({ name = "netrel", cmd = { "netrel", "lsp" }, root_dir = vim.fn.getcwd() })
  end,
})
