-- A Conjure client for `cidre serve`. Conjure's own nREPL client speaks Clojure to its server.
local client = require('conjure.client')
local log = require('conjure.log')
local mapping = require('conjure.mapping')
local nrepl = require('conjure.remote.nrepl')

local M = { ['buf-suffix'] = '.js', ['comment-prefix'] = '// ' }
local connection
--- Requests that wait for the connection's session.
local waiting = {}

local function say(text, prefix)
  local lines = vim.split(text:gsub('\n$', ''), '\n', { plain = true })
  log.append(vim.tbl_map(function(line)
    return (prefix or '// ') .. line
  end, lines))
end

local function show(reply)
  if reply.out then
    say(reply.out, '// (out) ')
  end
  if reply.err then
    say(reply.err, '// (err) ')
  end
  if reply.text then
    say(reply.text)
  end
  if reply.value then
    say(reply.value, '')
  end
end

function M.disconnect(reason)
  if connection then
    connection.destroy()
    connection, waiting = nil, {}
    say('cidre: ' .. (reason or 'disconnected'))
  end
end

local function port_from_file()
  local file = vim.fn.findfile('.nrepl-port', vim.fn.expand('%:p:h') .. ';')
  return file ~= '' and vim.fn.readfile(file)[1] or nil
end

local function begin_session(reply)
  connection.session = reply['new-session']
  connection.send({ op = 'out-subscribe' }, show)
  connection.send({ op = 'init-debugger' }, show)
  for _, request in ipairs(waiting) do
    connection.send(unpack(request))
  end
  waiting = {}
end

function M.connect(options)
  M.disconnect()
  local port = (options or {}).port or port_from_file()
  if not port then
    return say('cidre: there is no .nrepl-port; start `npx cidre serve FILE` in the project')
  end
  connection = nrepl.connect({
    host = (options or {}).host or '127.0.0.1',
    port = tonumber(port),
    ['on-success'] = function()
      say('cidre: connected to port ' .. port)
      connection.send({ op = 'clone' }, begin_session)
    end,
    ['on-failure'] = function(problem)
      M.disconnect('cannot connect to port ' .. port .. ': ' .. tostring(problem))
    end,
    ['on-error'] = function(problem)
      -- Conjure reports an error in a reply's handler here too, and the connection survives that.
      if problem and not tostring(problem):find('^E%u+') then
        return say('cidre: ' .. tostring(problem))
      end
      M.disconnect(problem or 'the server has ended')
    end,
    ['default-callback'] = show,
    ['side-effect-callback'] = function() end,
    ['on-message'] = function() end,
  })
end

--- False if there is no server to connect to.
local function send(request, on_reply)
  if not connection then
    M.connect()
  end
  if connection and connection.session then
    connection.send(request, on_reply or show)
  elseif connection then
    table.insert(waiting, { request, on_reply or show })
  end
  return connection ~= nil
end

--- Conjure's log is no module, so code there runs in the session's.
local function module_of(options)
  local file = options['file-path']
  return file and vim.fn.filereadable(file) == 1 and file or nil
end

local function with_result(options)
  return function(reply)
    if reply.value and options['on-result'] then
      options['on-result'](reply.value)
    end
    if not options['passive?'] then
      show(reply)
    end
  end
end

M['eval-str'] = function(options)
  local file, start = module_of(options), options.range and options.range.start
  send({
    op = 'eval',
    code = options.code,
    ns = file,
    file = start and file,
    line = start and start[1],
    column = start and start[2] + 1,
  }, with_result(options))
end

M['eval-file'] = function(options)
  local file = options['file-path']
  local text = table.concat(vim.fn.readfile(file), '\n')
  send({ op = 'load-file', file = text, ['file-path'] = file }, with_result(options))
end

--- The `a.b.` before the word at the cursor, which Conjure leaves out.
local function holder_at_cursor()
  local before = vim.api.nvim_get_current_line():sub(1, vim.api.nvim_win_get_cursor(0)[2])
  return before:match('([%w_$#.]*%.)[%w_$#]*$') or ''
end

local function look_up(options, on_found)
  local name = options.code:find('.', 1, true) and options.code or holder_at_cursor() .. options.code
  send({ op = 'info', sym = name, ns = module_of(options) }, function(reply)
    if reply.name then
      return on_found(reply)
    end
    show(reply.status['no-info'] and { text = name .. ' is not defined' } or reply)
  end)
end

M['doc-str'] = function(options)
  look_up(options, function(found)
    say(found.name .. (found['arglists-str'] or ' = ' .. (found['printed-value'] or '')))
    say(found.doc or 'It has no doc comment.')
  end)
end

M['def-str'] = function(options)
  look_up(options, function(found)
    if not (found.file and found.file:find('^file:')) then
      return say(found.name .. ' has no file')
    end
    vim.cmd('hide buffer ' .. vim.uri_to_bufnr(found.file))
    vim.fn.cursor(found.line, found.column)
  end)
end

function M.completions(options)
  local holder = holder_at_cursor()
  local request = { op = 'completions', prefix = holder .. options.prefix, ns = module_of(options) }
  local function offer(reply)
    options.cb(vim.tbl_map(function(each)
      return { word = each.name, kind = each.type:sub(1, 1), menu = each.signature }
    end, reply.completions or {}))
  end
  -- Completion waits for its answer, so it never starts a connection.
  if not (connection and connection.session and send(request, offer)) then
    options.cb({})
  end
end

M['form-node?'] = function(node)
  local kind = node:type()
  return kind:find('_statement$') ~= nil or kind:find('_declaration$') ~= nil or kind == 'call_expression'
end

M['symbol-node?'] = function(node)
  return node:type():find('identifier$') ~= nil
end

M['on-filetype'] = function()
  vim.api.nvim_buf_create_user_command(0, 'Cidre', client.wrap(function(command)
    send({ op = 'debug-input', input = command.args })
  end), { nargs = '+', desc = 'Give the debugger a command, such as next' })
  mapping.buf('CidreInterrupt', 'ei', function()
    send({ op = 'interrupt' })
  end, { desc = 'Interrupt the evaluation' })
  mapping.buf('CidreRefresh', 'rr', function()
    send({ op = 'refresh' })
  end, { desc = 'Reload the changed modules' })
end

M['on-load'] = function()
  if port_from_file() then
    M.connect()
  end
end

M['on-exit'] = function()
  M.disconnect()
end

return M
