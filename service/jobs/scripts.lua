-- The steps that rq lacks and a transaction cannot do. ARGV is the step's name, the names of its KEYS, and its options.
-- A step other than `overfill` touches no key but those it is given. `keys.py` says what each one holds.
-- A full Redis lets a script go on once it has tried to delete something. So a step that must work then deletes first.

local call = redis.call
local clock = call('TIME')
local now = clock[1] + clock[2] / 1e6
local K, o -- the keys and the options of the step that is running

local function whole(number) return string.format('%d', number) end

-- The accounts are one key, so the sums cannot outlive the entries that they add up.
local function entry(id)
  local owner, bytes, jobs = string.match(call('HGET', K.accounts, 'job:' .. id) or '', '(%S+) (%d+) (%d)')
  return owner, tonumber(bytes), tonumber(jobs)
end

local function add(owner, what, amount)
  for _, field in ipairs({ what, what .. ':' .. owner }) do
    if amount ~= 0 and call('HINCRBY', K.accounts, field, whole(amount)) <= 0 then call('HDEL', K.accounts, field) end
  end
end

local function discharge(id)
  local owner, bytes, jobs = entry(id)
  if not owner then return end
  call('HDEL', K.accounts, 'job:' .. id)
  add(owner, 'bytes', -bytes)
  add(owner, 'jobs', -jobs)
end

local function charge(id, owner, bytes, jobs)
  discharge(id)
  call('HSET', K.accounts, 'job:' .. id, owner .. ' ' .. whole(bytes) .. ' ' .. jobs)
  add(owner, 'bytes', bytes)
  add(owner, 'jobs', jobs)
end

-- The name of the limit that these further bytes and jobs would pass.
local function past_limit(owner, bytes, jobs)
  for _, limit in ipairs({
    { 'jobs_per_key', 'jobs:' .. owner, jobs }, { 'stored_bytes_per_key', 'bytes:' .. owner, bytes },
    { 'jobs', 'jobs', jobs }, { 'stored_bytes', 'bytes', bytes },
  }) do
    local most, used = o.limits[limit[1]], tonumber(call('HGET', K.accounts, limit[2])) or 0
    if most and limit[3] > 0 and used + limit[3] > most then return limit[1] end
  end
end

-- What an Idempotency-Key already stands for. `once2` and so on are the same key under the owner's earlier names.
local function recall()
  for index = 1, math.huge do
    if not K['once' .. index] then return end
    local known = call('HMGET', K['once' .. index], 'fingerprint', 'job')
    if known[1] and known[1] ~= o.fingerprint then return { 'conflict', '' } end
    if known[2] then return { 'repeat', known[2] } end
  end
end

local steps = {}

local function run(step, keys, names, options)
  K, o = {}, cjson.decode(options)
  for index, name in ipairs(cjson.decode(names)) do K[name] = keys[index] end
  return steps[step]()
end

local function is_unchanged(key, fields)
  local count = 0
  for name, value in pairs(fields) do
    if call('HGET', key, name) ~= value then return false end
    count = count + 1
  end
  return call('HLEN', key) == count
end

-- Run the commands in the rest of ARGV, each of which follows its number of words. See `overfill.py`.
function steps.overfill()
  for key, fields in pairs(o.watched) do
    if not is_unchanged(key, fields) then return false end
  end
  call('DEL', K.probe)
  local replies, at = {}, 4
  while at <= #ARGV do
    local words = { unpack(ARGV, at + 1, at + ARGV[at]) }
    if words[1] == 'EVALSHA' then -- another of these steps
      local last = #words
      replies[#replies + 1] = run(words[last - 2], { unpack(words, 4, last - 3) }, words[last - 1], words[last]) or 0
    else
      replies[#replies + 1] = call(unpack(words))
    end
    at = at + #words + 1
  end
  return replies
end

function steps.recall() return recall() end

-- The same transaction has just stored the job and had rq queue it. A refusal undoes that, unseen by any worker.
function steps.admit()
  local refusal = recall()
  local limit = not refusal and past_limit(o.owner, o.bytes, 1)
  if refusal or limit then
    call('LREM', K.queue, -1, o.id)
    call('UNLINK', K.rq_job, K.record, K.body, K.parsed, K.items, K.callback)
    return refusal or { 'full', limit }
  end
  charge(o.id, o.owner, o.bytes, 1)
  call('HSET', K.record, 'created_at', now)
  if call('EXISTS', K.callback) == 1 then call('HSET', K.callback, 'created_at', now) end
  for _, set in ipairs({ K.index, K.unfinished, K.waiting }) do call('ZADD', set, now, o.id) end
  if K.once1 then
    call('HSET', K.once1, 'fingerprint', o.fingerprint, 'job', o.id)
    call('PERSIST', K.once1)
  end
  return { 'accepted', o.id }
end

-- Note the key of inline work. If the owner now has too many, give the oldest for `forget_key`.
function steps.remember()
  local known = recall()
  if known then return known end
  call('HSET', K.once1, 'fingerprint', o.fingerprint)
  call('ZADD', K.inline, now, K.once1)
  for _, key in ipairs({ K.once1, K.inline }) do call('EXPIRE', key, o.ttl) end
  return { 'noted', call('ZCARD', K.inline) > o.most and call('ZPOPMIN', K.inline)[1] or '' }
end

-- Unless it now stands for another job than `o.job`.
function steps.forget_key()
  if (call('HGET', K.once, 'job') or '') == o.job then call('UNLINK', K.once) end
end

-- Let an unfinished job take up to `o.bytes`, or name the limit that forbids it.
function steps.make_room()
  local owner, bytes, jobs = entry(o.id)
  if jobs ~= 1 or bytes >= o.bytes then return false end
  return past_limit(owner, o.bytes - bytes, 0) or charge(o.id, owner, o.bytes, 1)
end

function steps.charge() charge(o.id, o.owner, o.bytes, o.jobs) end

function steps.discharge() discharge(o.id) end

function steps.renew()
  if call('HGET', K.record, 'task:' .. o.task) ~= o.holder then return 0 end
  call('ZREM', K.held, o.task)
  call('ZADD', K.held, now + o.lease, o.task)
  if o.progress then call('HSET', K.record, 'progress', o.progress) end
  return 1
end

-- Nothing if another worker has just swept. Otherwise whether leases count: after a gap in the sweeps Redis may have
-- been away, when no holder could renew, and so each gets time to.
function steps.begin_sweep()
  local times = call('HMGET', K.sweeps, 'last', 'resumed')
  local since, resumed = math.abs(now - (tonumber(times[1]) or 0)), tonumber(times[2]) or now
  if since < o.every then return false end
  if since > o.gap then resumed = now end
  call('DEL', K.sweeps)
  call('HSET', K.sweeps, 'last', now, 'resumed', resumed)
  return now - resumed < o.grace and 0 or 1
end

-- Grant up to `o.wanted` requests from the owner's allowance for this minute, and say when the minute ends.
function steps.allow()
  local used = call('INCRBY', K.window, o.wanted) - o.wanted
  if used == 0 then call('EXPIRE', K.window, 60) end
  return { math.max(0, math.min(o.wanted, o.limit - used)), call('PTTL', K.window) }
end

-- Show on the job, if it is still kept, how its callback is going.
local function show(...)
  if call('EXISTS', K.record) == 1 then call('HSET', K.record, ...) end
end

local function make_due(at)
  call('ZREM', K.line, o.id)
  call('ZADD', K.line, at, o.id)
  call('SADD', K.receivers, o.receiver)
  show('callback', 'pending', 'callback_due_at', at)
end

local function close_callback(status)
  call('UNLINK', K.callback)
  call('ZREM', K.line, o.id)
  if call('EXISTS', K.line) == 0 then call('SREM', K.receivers, o.receiver) end
  discharge(o.account)
  call('HDEL', K.record, 'callback_due_at')
  show('callback', status)
end

local function lose_callback()
  close_callback('failed')
  show('callback_detail', 'The callback is gone from Redis: it was evicted or deleted there.')
  return false
end

-- From here on the callback counts against its owner's storage by itself, since its job may be deleted.
function steps.schedule_callback()
  local stored = call('HMGET', K.callback, 'owner', 'url', 'message')
  if not stored[1] then return lose_callback() end
  if stored[3] then return end
  make_due(now)
  call('HSET', K.callback, 'message', o.message)
  charge(o.account, stored[1], o.overhead + #stored[2] + #o.message, 0)
end

-- Give the attempt's number, the URL and the message. If nothing is heard of the attempt, the next is due in time.
function steps.claim_callback()
  if (tonumber(call('ZSCORE', K.line, o.id)) or math.huge) > now then return false end
  local stored = call('HMGET', K.callback, 'url', 'message')
  if not stored[2] then return lose_callback() end
  make_due(now + o.seconds)
  local attempt = call('HINCRBY', K.callback, 'attempts', 1)
  show('callback_attempts', attempt, 'callback_tried_at', now)
  return { attempt, stored[1], stored[2] }
end

-- Once a later attempt has begun, an earlier one counts only if it was delivered.
function steps.record_callback()
  local latest = tonumber(call('HGET', K.callback, 'attempts'))
  if not latest or (latest ~= o.attempt and o.status ~= 'delivered') then return end
  if o.status == 'pending' then make_due(now + o.pause) else close_callback(o.status) end
  show('callback_detail', o.detail, 'callback_http_status', o.http_status)
end

return run(ARGV[1], KEYS, ARGV[2], ARGV[3])
