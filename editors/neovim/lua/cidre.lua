-- Registers cidre with nvim-dap, and draws the current expression's value.
local dap = require('dap')

local M = {}
local namespace = vim.api.nvim_create_namespace('cidre')

local function clear()
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  end
end

--- The adapter counts UTF-16 units from 1, and Neovim bytes from 0. Nil if an edit has removed the place.
local function byte_column(buffer, line, column)
  local text = vim.api.nvim_buf_get_lines(buffer, line - 1, line, false)[1]
  local exists, index = pcall(vim.str_byteindex, text, column - 1, true)
  return exists and index or nil
end

local function draw(_, place)
  clear()
  if not (place.value and place.source.path) then
    return
  end
  local buffer = vim.fn.bufadd(place.source.path)
  vim.fn.bufload(buffer)
  local from = byte_column(buffer, place.line, place.column)
  local to = byte_column(buffer, place.endLine, place.endColumn)
  if not (from and to) then
    return
  end
  vim.api.nvim_buf_set_extmark(buffer, namespace, place.line - 1, from, {
    end_row = place.endLine - 1,
    end_col = to,
    hl_group = 'CidreExpression',
    virt_text = { { '=> ' .. place.value, 'CidreValue' } },
  })
end

--- `options.command` is the cidre executable, if it is not on PATH.
function M.setup(options)
  dap.adapters.cidre = { type = 'executable', command = (options or {}).command or 'cidre', args = { 'dap' } }
  for _, filetype in ipairs({ 'javascript', 'typescript' }) do
    dap.configurations[filetype] = dap.configurations[filetype] or {}
    table.insert(dap.configurations[filetype], {
      type = 'cidre',
      request = 'launch',
      name = 'cidre: debug this file',
      program = '${file}',
    })
  end

  vim.cmd('highlight default link CidreExpression Visual')
  vim.cmd('highlight default link CidreValue DiagnosticInfo')
  dap.listeners.after['event_cidre/value'].cidre = draw
  for _, name in ipairs({ 'continue', 'event_continued', 'event_terminated', 'disconnect' }) do
    dap.listeners.before[name].cidre = clear
  end
end

return M
