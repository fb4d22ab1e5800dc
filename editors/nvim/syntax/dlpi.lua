-- Of two matches at one place the later wins, so the general ones come first.
local groups = {
  { "Operator", "Operator", [==[:-\|:\~\|←\|[|;∨=<>≠≤≥+*/?&^@\\]\|!=\|\.\.]==] },
  { "Negation", "Special", [==[[[:keyword:])]\@1<![-~−]\ze[[:lower:][:upper:]"]\|¬]==] },
  { "Strict", "Special", [==[!=\@!]==] },
  { "Number", "Number", [==[\<\%(0x\x\+\|0o\o\+\|0b[01]\+\|\d\{4}-\d\d-\d\d\|\d\+\%(\.\d\+\)\?\)\>]==] },
  { "Variable", "Identifier", [==[\<[[:upper:]_]\%(\k\|\%x27\)*]==] },
  { "Predicate", "Function", [==[\<\k\+\ze(]==] },
  { "Keyword", "Keyword", [==[\<not\>\|\<non\ze\s\+\S\|\s\@1<=v\ze\%(\s\+[^:.!,]\|$\)]==] },
  { "Builtin", "Macro", [==[#\%(int\|succ\|prec\|mod\|absdiff\|like\|count\|sum\|times\|min\|max\)\>+\?]==] },
  { "Function", "Macro", [==[[[:keyword:])]\@1<!@\l\k*\ze(]==] },
  { "Constant", "Constant", [==[#\%(true\|false\|inf\|sup\)\>]==] },
  { "Directive", "PreProc", [==[#\%(include\|import\|maxint\|const\|dialect\|functional\|show\|defined\|m..imi[sz]e\)\>]==] },
  { "Steering", "PreProc", [==[#\%(program\|external\|edge\|heuristic\|project\)\>]==] },
  { "Input", "PreProc", [==[#\%(input\|impossible\|all_inputs\|all_descendants\)\>]==] },
  { "Test", "PreProc", [==[#\%(test\|always\|never\|sometimes\|answers\)\>]==] },
  { "Object", "Type", [==[\<\k\+\ze\s*\%([:,][[:keyword:], ]*\)\?{\%(\s*[^ }]\%([^.!?}]\|\.[.0-9]\|!=\)*}\)\@!]==] },
  { "Guarded", "Type", [==[^\s*\zs\k\+\ze\s*\%(:[[:keyword:], ]*\)\?\s\%(for\|when\)\s]==] },
  { "Rank", "PreProc", [==[#\%(except\|final\|super\)\>]==] },
  { "Guard", "Keyword", [==[\<for\ze\s\+\u\|\<when\ze\s\+[^ :.!]]==] },
  { "String", "String", [==["[^"]*"\?]==] },
  { "Comment", "Comment", [==[%.*]==], "contains=@Spell" },
}

for _, group in ipairs(groups) do
  local name, link, pattern, options = "dlpi" .. group[1], group[2], group[3], group[4]
  vim.cmd(("syntax match %s '%s' %s"):format(name, pattern, options or ""))
  vim.api.nvim_set_hl(0, name, { link = link, default = true })
end

local function has_asp()
  for _, line in ipairs(vim.api.nvim_buf_get_lines(0, 0, 100, false)) do
    local declared = line:match("^%s*#dialect%s+(%a+)")
    if declared then
      return declared ~= "dlv"
    end
  end
  local config = vim.fn.has("nvim-0.11") == 1 and vim.lsp.config.dlpi or {}
  return (vim.tbl_get(config, "settings", "dlpi", "dialect") or "dlv") ~= "dlv"
end

if has_asp() then
  vim.cmd([[syntax match dlpiString '"\%([^"\\]\|\\.\)*"\?']])
  vim.cmd([[syntax region dlpiBlockComment matchgroup=Comment start='%\*' end='\*%' contains=dlpiBlockComment,dlpiComment]])
  vim.cmd("syntax sync minlines=200")
  vim.api.nvim_set_hl(0, "dlpiBlockComment", { link = "Comment", default = true })
end
vim.b.current_syntax = "dlpi"
