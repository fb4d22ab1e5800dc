-- Drives the plug-in in a real, headless Neovim: nvim --clean --headless -l test/run.lua, with dlpi on PATH.
local plugin = vim.fs.dirname(vim.fs.dirname(vim.fs.abspath(arg[0])))
local folder = vim.fn.tempname()
vim.fn.mkdir(folder .. "/lib", "p")

local start = { vim.v.progpath, "--clean", "-n", "--headless", "--embed", "--cmd", "set rtp^=" .. plugin }
local editor = vim.fn.jobstart(start, { rpc = true })

local function lua(code, ...)
  return vim.rpcrequest(editor, "nvim_exec_lua", code, { ... })
end

local function command(line)
  lua("vim.cmd(...)", line)
end

local function expect(code, expected)
  local found
  local matched = vim.wait(30000, function()
    found = lua(code)
    return type(expected) == "string" and type(found) == "string" and found:find(expected, 1, true) ~= nil
      or vim.deep_equal(found, expected)
  end, 20)
  assert(matched, ("expected %s\nfound %s\nfrom %s"):format(vim.inspect(expected), vim.inspect(found), code))
end

local CODES = "return vim.tbl_map(function(it) return it.code end, vim.diagnostic.get(0))"
local TEXT = "return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, false), '\\n')"
local WINDOWS = [[return table.concat(vim.tbl_map(function(window)
  return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false), '\n')
end, vim.api.nvim_list_wins()), '\n')]]
local HINTS = "return vim.tbl_map(function(it) return it.inlay_hint.label end, vim.lsp.inlay_hint.get({ bufnr = 0 }))"
local SCREEN = [[vim.cmd.redraw()
local cells = {}
for row = 1, vim.o.lines do
  for column = 1, vim.o.columns do
    table.insert(cells, vim.fn.screenstring(row, column))
  end
end
return table.concat(cells)]]
local LENSES = "return vim.tbl_map(function(it) return it.command.title end, vim.lsp.codelens.get(0))"

local function open(name, lines)
  if lines then
    vim.fn.writefile(lines, folder .. "/" .. name)
  end
  command("edit " .. folder .. "/" .. name)
  expect("return #vim.lsp.get_clients({ bufnr = 0, name = 'dlpi' })", 1)
end

local function go_to(text)
  assert(lua("vim.fn.cursor(1, 1) return vim.fn.search('\\\\V' .. ..., 'c')", text) > 0, text)
end

local function act(title)
  lua("local title = ... vim.lsp.buf.code_action({ apply = true, filter = function(it) return it.title == title end })", title)
end

local tests = {}
local function test(name, body)
  table.insert(tests, { name = name, body = body })
end

test("from mistakes to answer sets", function()
  open("birds.dlpi", { "bird {", "  flies!", "}", "penguin : brid {", "  -flies.", "}" })
  expect(CODES, { "undefined-parent" })
  expect(HINTS, { "not evaluated until the errors are mended" })
  go_to("brid")
  act("Change to `bird`")
  expect(CODES, { "unoverridable-strict", "unoverridable-strict" })
  go_to("-flies")
  act("Make the strict rule `flies!` defeasible")
  expect(CODES, {})

  expect(SCREEN, "Show answer sets")
  act("Show answer sets for penguin")
  expect(TEXT, "% penguin: 1 answer set\n  % Now\n    -flies")
  command("wincmd p")
  expect(SCREEN, "penguin : bird { now -flies")
  expect(HINTS, { "overridden in penguin by -flies.", "now -flies" })
  expect(LENSES, { "Show answer sets", "1 answer set" })
  go_to("flies.")
  lua("vim.lsp.buf.hover()")
  expect(WINDOWS, "In `penguin`, overridden by `-flies.`")
  command("fclose!")

  command("1s/$/ % A comment.")
  expect(SCREEN, "penguin : bird { now -flies")
  command("5s/-flies/swims v dives/")
  expect(SCREEN, "penguin : bird { out of date: now -flies")
  expect(WINDOWS, "% penguin: out of date: 1 answer set")
  command("write")
  expect(LENSES, { "1 answer set", "2 answer sets" })
  expect(SCREEN, "{swims, …}")
  expect(WINDOWS, ": {dives, …}\n    dives")
  command("only")
end)

test("the commands", function()
  open("many.dlv", { "% says: {N} is a number", "n(1..6).", "a(X) v b(X) :- n(X).", "c :- n(1)." })
  expect(LENSES, { "64 answer sets" })
  command("Dlpi solve")
  expect(TEXT, "  % Derived in every answer set\n    c\n  % Given\n    n(1)\n")
  go_to("  c")
  command([[execute "normal \<CR>"]])
  expect(TEXT, "1 is a number, as given (line 2)")
  command("normal p")
  expect(TEXT, "`c` holds in every answer set")
  go_to("by `c")
  command([[execute "normal \<CR>"]])
  expect("return vim.api.nvim_get_current_line()", "c :- n(1).")
  command("1put! ='% Moved.'")
  command("5s/n(1)/n(2)/")
  expect(WINDOWS, "Out of date: the program has changed.")
  command("write")
  expect(WINDOWS, "`c :- n(2).` (line 5)")
  command("only")
  go_to("c :-")
  act("Explain c")
  expect(TEXT, "`n(2)`, as given")
  command("normal q")
  command("Dlpi explain a(X)")
  expect(TEXT, "holds in some answer sets")
  command("normal q")
  command("Dlpi translate")
  expect(TEXT, "a(X) ; b(X) :- n(X).")
  command("normal q")
  command("Dlpi stop")
  command("Dlpi clear")
  expect(HINTS, {})
  expect("return vim.fn.getcompletion('Dlpi s', 'cmdline')", { "solve", "stop" })
end)

test("a large answer set has a line for each literal, and folds", function()
  open("large.dlpi", { "a { n(1..25000). p(X) :- n(X). }", "b : a { -p(7). }" })
  command("Dlpi solve b")
  expect("return vim.api.nvim_buf_line_count(0)", 50007)
  expect(SCREEN, "% p/1: 24999 literals")
  expect("return { vim.fn.getline(3), vim.fn.foldclosed(3), vim.fn.foldclosed(100) }", { "    -p(7)", -1, 5 })
  command("normal q")
end)

test("a conflict that only evaluation finds", function()
  open("conflict.dlpi", { "t { d(1). }", "a : t { p(X) :- d(X). }", "b : t { -p(X) :- d(X). }", "c : a, b {", "}" })
  expect(CODES, { "no-answer-set" })
  go_to("c :")
  act("Settle in favour of `b`: add `-p(X) :- d(X).`")
  expect("return vim.diagnostic.get(0)[1].message", "out of date: `c` has no answer set")
  command("write")
  expect(CODES, {})
end)

test("hover shows no backslash", function()
  open("prose.dlpi", {
    "% The *main* one: a < b, x_1 and _y_.",
    "my_base { p(X_1) :- d(X_1). d(a_b). :~ d(a_b). }",
    "my_child : my_base { -p(a_b). }",
  })
  expect("return #vim.lsp.inlay_hint.get({ bufnr = 0 })", 3)
  for text, expected in pairs({ ["my_base {"] = "Has 3 rules", ["p(X_1)"] = "my_child → my_base" }) do
    go_to(text)
    lua("vim.lsp.buf.hover()")
    expect(WINDOWS, expected)
    assert(not lua(WINDOWS):find("\\"), lua(WINDOWS))
    command("fclose!")
  end
end)

test("gq formats, and keeps a fact out of a comment", function()
  open("lines.dlpi", { "p( 1 ). % first", "q( 2 ).", "", "r( 3 )." })
  command("normal gggqj")
  expect("return vim.api.nvim_buf_get_lines(0, 0, -1, false)", { "p(1). % first", "q(2).", "", "r( 3 )." })
  command("write")
end)

test("the visible object is solved first", function()
  local endless = "n(1..3000). :- n(A), n(B), n(C), n(D), E = A + B, F = C + D, G = E * F, #mod(G,2,2)."
  open("long.dlpi", { "" })
  local lines = {}
  for number = 1, 80 do
    lines[number] = number <= 40 and ("slow%d { %s }"):format(number, endless) or ""
  end
  lua("vim.api.nvim_buf_set_lines(0, 0, -1, false, ...)", vim.list_extend(lines, { "seen { a. }" }))
  command("normal Gzt")
  command("write")
  expect(HINTS, { "{a}" })
  command("Dlpi stop")
end)

test("several files", function()
  vim.fn.writefile({ "day { open(front). }" }, folder .. "/lib/base.dlpi")
  vim.fn.mkdir(folder .. "/.git")
  open("night.dlpi", { "night : day { -open(front). }" })
  expect(CODES, { "undefined-parent" })
  expect("return #vim.lsp.get_clients({ bufnr = 0 })[1]:request_sync('workspace/symbol', { query = 'day' }).result", 1)
  go_to("day")
  act('Add `#include "lib/base.dlpi".`')
  expect(CODES, {})
  command("write")

  go_to("day {")
  lua("vim.lsp.buf.definition()")
  expect("return vim.fs.basename(vim.api.nvim_buf_get_name(0))", "base.dlpi")
  expect(HINTS, { "overridden in night by -open(front).", "{open(front)}" })
  go_to("open")
  lua("vim.lsp.buf.rename('unlocked')")
  expect(TEXT, "unlocked(front).")
  command("s/)\\./)!/")
  command("hide buffer night.dlpi")
  expect(TEXT, "-unlocked(front).")
  expect(CODES, { "unoverridable-strict" })
  command("wall")
end)

test("syntax, indentation and comments", function()
  local lines = { "o : p {", "  a v -b(X) :-", "    #count{Y : c(Y)} > 1,", '    not d("%").', "  % note", "  e!", "}" }
  open("plain.dlpi", vim.tbl_map(vim.trim, lines))
  command("normal gg=G")
  expect("return vim.api.nvim_buf_get_lines(0, 0, -1, false)", lines)
  for text, group in pairs({
    ["o :"] = "Object",
    ["p {"] = "Object",
    ["v -"] = "Keyword",
    ["-b"] = "Negation",
    ["#count"] = "Builtin",
    ["count"] = "Builtin",
    ['%")'] = "String",
    ["note"] = "Comment",
    ["!"] = "Strict",
  }) do
    go_to(text)
    expect("return vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name')", "dlpi" .. group)
  end
  go_to("e!")
  command("normal gcc")
  expect(TEXT, "  % e!")
  command("write")
end)

test("a program for clingo", function()
  open("choice.lp", { "%* Two", "   lines. *%", "1 { p(-1;2) } 1.", "#show p/1." })
  expect(CODES, { "unsupported" })
  go_to("%*")
  act("Use the `asp` dialect: `#dialect asp.`")
  expect(CODES, {})
  command("write")
  expect(LENSES, { "2 answer sets" })
  command("edit")
  for text, group in pairs({ lines = "BlockComment", ["#show"] = "Directive" }) do
    go_to(text)
    expect("return vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name')", "dlpi" .. group)
  end
end)

test("money and dates", function()
  open("pay.dlpi", { "pay(@round(2500 * 1.035,2),2026-07-01 + 90)." })
  expect(CODES, { "unsupported" })
  go_to("@round")
  act("Use the `dlpi` dialect: `#dialect dlpi.`")
  expect(CODES, {})
  command("write")
  expect(SCREEN, "pay(2587.5,2026-09-29)")
  command("edit")
  for text, group in pairs({ round = "Function", [".035"] = "Number", ["-07"] = "Number" }) do
    go_to(text)
    expect("return vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name')", "dlpi" .. group)
  end
end)

test("hints are drawn although an old reply comes first", function()
  open("late.dlpi", { "a { p :- not q. }" })
  expect(SCREEN, "{p}")
  lua([[
    local client, buffer = vim.lsp.get_clients({ bufnr = 0, name = "dlpi" })[1], vim.api.nvim_get_current_buf()
    local context = { client_id = client.id, bufnr = buffer, version = vim.lsp.util.buf_versions[buffer] }
    client.handlers["dlpi/status"](nil, { resultsChanged = true }, context)
    local handler = client.handlers["textDocument/inlayHint"] or vim.lsp.handlers["textDocument/inlayHint"]
    handler(nil, {}, context)
    vim.cmd.redraw()
  ]])
  expect(SCREEN, "{p}")
end)

test("guards, blocks and floors", function()
  open("leave.dlpi", {
    "#functional leave/2. german(ann). german(bob). part_time(bob).",
    "statute { #final leave(E,20) :- #super leave(E,D), D < 20. }",
    "germany : statute when german(E) {",
    "  leave(E,28).",
    "  #except for E when part_time(E) { leave(E,14). }",
    "}",
  })
  go_to("E,28")
  act("Share with the rules: `for E when`")
  expect(CODES, {})
  command("write")
  expect(SCREEN, "overridden in germany by #final")
  for text, group in pairs({ ["#except"] = "Rank", ["when german"] = "Guard", germany = "Guarded" }) do
    go_to(text)
    expect("return vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name')", "dlpi" .. group)
  end
end)

test("tests, changes and the last commit", function()
  local MESSAGES = "return vim.fn.execute('messages')"
  vim.fn.mkdir(folder .. "/repository")
  local lines = { "day { open(lab). }", "night : day { }", '#test "open" : night {', "  #always open(lab).", "}" }
  vim.fn.writefile(lines, folder .. "/repository/doors.dlpi")
  for _, line in ipairs({ "init", "add -A", "-c user.name=test -c user.email=test@example.invalid commit -m test" }) do
    assert(vim.system(vim.split("git " .. line, " "), { cwd = folder .. "/repository" }):wait().code == 0, line)
  end
  open("repository/doors.dlpi")
  expect(LENSES, { "1 answer set", "1 answer set", "passed · Run again" })
  command("2s/{ }/{ -open(lab). }/")
  command("write")
  expect(CODES, { "test-failed" })
  expect(MESSAGES, "dlpi: night: gains -open(lab); loses open(lab)")
  command("Dlpi test")
  expect("local first = vim.fn.getqflist()[1] return first and { first.lnum, first.col }", { 4, 3 })
  expect(WINDOWS, "open: expected this in every answer set, but `open(lab)` fails")
  command("cclose")
  command("Dlpi changes")
  expect(TEXT, "night: changed\n  gains\n    `-open(lab)`")
  go_to("because")
  command([[execute "normal \<CR>"]])
  expect("return vim.api.nvim_get_current_line()", "night : day { -open(lab). }")
  command("only")
  command("s/-open(lab)/dark/")
  command("Dlpi diff")
  expect(TEXT, "night: changed\n  gains\n    `dark`")
  command("normal q")
  go_to("#always")
  act("Run this test")
  expect(MESSAGES, "1 of 1 tests passed")
  expect("return vim.fn.getqflist()", {})
  command("write")
end)

test("a lens follows a change that comes while a reply is awaited", function()
  open("lenses.dlpi", { "a { p. }" })
  expect(LENSES, { "1 answer set" })
  -- Nothing but these two events may ask for lenses.
  lua([[local handlers = vim.lsp.get_clients({ bufnr = 0 })[1].handlers
    _G.on_status, handlers["dlpi/status"] = handlers["dlpi/status"], function() end
    vim.cmd.doautocmd("TextChanged")
    vim.api.nvim_buf_set_lines(0, -1, -1, false, { "b { q. }" })
    vim.cmd.doautocmd("TextChanged")
    vim.o.eventignore = "TextChanged"]])
  expect("return #vim.lsp.codelens.get(0)", 2)
  lua('vim.lsp.get_clients({ bufnr = 0 })[1].handlers["dlpi/status"] = _G.on_status')
  command("set eventignore= | write")
end)

test("a table is followed, and a mistake in it is marked", function()
  vim.fn.writefile({ "name;age", "ann;30" }, folder .. "/people.csv")
  open("people.dlpi", { '#import person(name, age) from "people.csv".', "adult(P) :- person(P,A), A >= 18." })
  expect(SCREEN, "adult(ann)")
  command("split " .. folder .. "/people.csv")
  command("2s/ann/bob/")
  command("wq")
  expect(SCREEN, "adult(bob)")
  vim.fn.writefile({ "name;age", "ann;30", "bob;n/a" }, folder .. "/people.csv")
  expect(CODES, { "bad-table" })
end)

local function write_all(name, files)
  vim.fn.mkdir(folder .. "/" .. name .. "/.git", "p")
  for file, lines in pairs(files) do
    vim.fn.writefile(lines, folder .. "/" .. name .. "/" .. file)
  end
end

local function keys(text)
  vim.rpcrequest(editor, "nvim_input", text)
end

test("a project with closed files", function()
  write_all("sites", {
    ["base.dlpi"] = { "day { open(lab). }" },
    ["north.dlpi"] = { '#include "base.dlpi".', "site : day { -open(lab). }" },
    ["south.dlpi"] = { '#include "base.dlpi".', "cold.", "site : day { :- not open(lab). }" },
  })
  open("sites/base.dlpi")
  expect(HINTS, { "overridden in site by -open(lab).", "{open(lab)}" })
  expect(LENSES, { "1 answer set", "Seen in north.dlpi (also in 1 other) · Switch" })
  keys(":Dlpi base south.dlpi<CR>")
  expect(HINTS, { "overridden in site by -open(lab).", "{cold, open(lab)}" })
  keys(":Dlpi solve day<CR>")
  expect(TEXT, "% day: 1 answer set")
  expect(SCREEN, "south.dlpi")
  keys("<C-w>pgg0f(lcwroof<Esc>:w<CR>")
  expect([[return vim.iter(vim.diagnostic.get()):any(function(it)
    return it.code == "no-answer-set" and vim.endswith(vim.api.nvim_buf_get_name(it.bufnr), "south.dlpi")
  end)]], true)
  keys("0")
  lua("vim.lsp.buf.rename('weekday')")
  expect(WINDOWS, "% weekday: 1 answer set")
  command("wall")
  open("sites/south.dlpi")
  expect(LENSES, { "no answer set" })
  expect(HINTS, { "to blame: :- not open(lab)." })
  command("bwipeout " .. folder .. "/sites/base.dlpi")
  vim.fn.writefile({ "weekday { open(lab). late. }" }, folder .. "/sites/base.dlpi")
  expect(WINDOWS, "    late")
  command("only")
end)

test("an encoding is solved with an instance", function()
  local encoding = { "1 { pick(X) : item(X) } 1.", "#show pick/1." }
  write_all("plain", { ["encoding.lp"] = encoding, ["large.lp"] = { "item(1..3)." }, ["small.lp"] = { "item(1)." } })
  open("plain/encoding.lp")
  expect(CODES, { "unsupported" })
  keys(":Dlpi with small.lp<CR>")
  expect(TEXT, "pick(1)")
  keys("q:Dlpi with<CR>")
  for _, prompt in ipairs({ "1", "2" }) do
    -- Neovim takes no request while it waits for the number.
    assert(vim.wait(30000, function()
      return vim.rpcrequest(editor, "nvim_get_mode").mode == "c"
    end, 200))
    vim.wait(500)
    keys(prompt .. "<CR>")
    vim.wait(200)
  end
  expect(WINDOWS, "% the program: 3 answer sets")
  local manifest = { 'dialect = "asp"', "", "[bases.large]", 'files = ["encoding.lp", "large.lp"]' }
  assert(vim.deep_equal(vim.fn.readfile(folder .. "/plain/dlpi.toml"), manifest))
  assert(vim.deep_equal(vim.fn.readfile(folder .. "/plain/encoding.lp"), encoding))
  command("wincmd k | only")
  expect(CODES, {})
end)

test("inputs are verified and tried", function()
  write_all("inputs", {
    ["a.dlpi"] = {
      "#input one age(years: 0..120). #input consent. age(15).",
      "bank {",
      "  signs :- age(Y), Y > 17.",
      "  signs :- consent.",
      "  :- signs, age(3).",
      "  old :- age(Y), Y > 120.",
      "}",
    },
  })
  open("inputs/a.dlpi")
  keys(":Dlpi verify<CR>")
  expect(WINDOWS, "`bank` has no answer set for the input `age(3). consent.`")
  expect(WINDOWS, "this rule applies for no input")
  command("cclose")
  expect(CODES, { "no-answer-set", "no-answer-set", "no-answer-set", "dead-rule" })
  keys("3G:Dlpi whatif signs<CR>")
  expect(TEXT, "or with `consent`")
  keys("q:Dlpi try age(30).<CR>")
  expect(TEXT, "no    old\nyes   signs")
  keys("Gw")
  expect(TEXT, "with `age(17)`")
  keys("qt")
  expect(WINDOWS, "  age(30).\n  #never old.\n  #always signs.")
  keys("q")
  command("only | write")
end)

test("health and help", function()
  command("checkhealth dlpi")
  expect(TEXT, "the solver works")
  command("help :Dlpi-explain")
  expect("return vim.api.nvim_get_current_line()", ":Dlpi explain [literal]")
end)

local failed = 0
for _, case in ipairs(tests) do
  local passed, reason = pcall(case.body)
  io.write(("%s %s\n"):format(passed and "ok  " or "FAIL", passed and case.name or case.name .. ": " .. tostring(reason)))
  failed = failed + (passed and 0 or 1)
end
vim.fn.jobstop(editor)
io.write(("neovim: %d passed, %d failed\n"):format(#tests - failed, failed))
os.exit(failed == 0 and 0 or 1)
