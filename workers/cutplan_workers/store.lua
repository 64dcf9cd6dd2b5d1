-- Every read and change of a job. ARGV[1] names the step, and Redis runs it as one atomic whole.

-- Hash: the record. Its fields are format_version, state, order, name, attempts, lapses, token,
-- created_at, started_at, finished_at, progress, plan and error.
local function job_key(id) return 'cutplan:job:' .. id end
-- String: the id of the job that an idempotency key made.
local function idempotency_key(digest) return 'cutplan:idempotency:' .. digest end
local QUEUED = 'cutplan:queued'     -- Sorted set: waiting jobs, by time of creation.
local LEASES = 'cutplan:leases'     -- Sorted set: running jobs, by the end of their lease.
local COUNTERS = 'cutplan:counters' -- Hash: the totals behind the metrics.
local WAKE_UPS = 'cutplan:wake-ups' -- List: Celery's queue, which only Celery writes.

local FORMAT_VERSION = 1
local SWEEP_BATCH = 100

-- Redis's clock is the only one, so the clocks of workers need not agree.
local function time_in(seconds)
  local now = redis.call('TIME')
  return string.format('%.6f', now[1] + now[2] / 1e6 + seconds)
end

local function count(name) redis.call('HINCRBY', COUNTERS, name, 1) end

local function set_unless_empty(id, field, value)
  if value ~= '' then redis.call('HSET', job_key(id), field, value) end
end

local function release(id)
  redis.call('ZREM', LEASES, id)
  redis.call('HDEL', job_key(id), 'token')
end

local function enqueue(id)
  redis.call('HSET', job_key(id), 'state', 'queued')
  redis.call('ZADD', QUEUED, redis.call('HGET', job_key(id), 'created_at'), id)
end

local function conclude(id, state)
  release(id)
  redis.call('HSET', job_key(id), 'state', state, 'finished_at', time_in(0))
  count('finished:' .. state)
end

-- Only a running job has a token, and each claim replaces it: a worker that was given up for
-- dead can change nothing.
local function fenced(step)
  return function(id, token, ...)
    if redis.call('HGET', job_key(id), 'token') ~= token then return 0 end
    step(id, ...)
    return 1
  end
end

local steps = {}

-- Returns the job's id and whether it is new, or nothing when the key belongs to another order.
function steps.submit(id, order, name, digest)
  local earlier = digest ~= '' and redis.call('GET', idempotency_key(digest))
  if earlier and redis.call('EXISTS', job_key(earlier)) == 1 then
    if redis.call('HGET', job_key(earlier), 'order') ~= order then return {} end
    return {earlier, 0}
  end
  -- The client repeats a step whose answer was lost.
  if redis.call('EXISTS', job_key(id)) == 1 then return {id, 1} end
  redis.call('HSET', job_key(id), 'format_version', FORMAT_VERSION, 'order', order,
    'attempts', 0, 'lapses', 0, 'created_at', time_in(0))
  set_unless_empty(id, 'name', name)
  if digest ~= '' then redis.call('SET', idempotency_key(digest), id) end
  enqueue(id)
  count('submitted')
  return {id, 1}
end

function steps.read(id, ...)
  return redis.call('HMGET', job_key(id), ...)
end

function steps.claim(token, lease_seconds)
  while true do
    local id = redis.call('ZPOPMIN', QUEUED)[1]
    if not id then return {} end
    -- An operator may have deleted the record.
    if redis.call('EXISTS', job_key(id)) == 1 then
      redis.call('HSET', job_key(id), 'state', 'running', 'token', token, 'started_at', time_in(0))
      redis.call('HINCRBY', job_key(id), 'attempts', 1)
      redis.call('ZADD', LEASES, time_in(lease_seconds), id)
      return {id, unpack(steps.read(id, 'format_version', 'order', 'plan'))}
    end
  end
end

steps.renew = fenced(function(id, lease_seconds, progress, plan)
  redis.call('ZADD', LEASES, time_in(lease_seconds), id)
  set_unless_empty(id, 'progress', progress)
  set_unless_empty(id, 'plan', plan)
end)

steps.finish = fenced(function(id, progress, plan, bucket_counter, sum_counter, seconds)
  redis.call('HSET', job_key(id), 'progress', progress, 'plan', plan)
  conclude(id, 'done')
  count(bucket_counter)
  redis.call('HINCRBYFLOAT', COUNTERS, sum_counter, seconds)
end)

steps.fail = fenced(function(id, reason)
  redis.call('HSET', job_key(id), 'error', reason)
  conclude(id, 'failed')
end)

steps.hand_back = fenced(function(id, progress, plan)
  redis.call('HSET', job_key(id), 'progress', progress, 'plan', plan)
  release(id)
  enqueue(id)
end)

-- Takes jobs away from dead workers. Returns how many wake-ups are missing from Celery's queue.
function steps.sweep(max_lapses, reason)
  local lapsed = redis.call('ZRANGEBYSCORE', LEASES, '-inf', time_in(0), 'LIMIT', 0, SWEEP_BATCH)
  for _, id in ipairs(lapsed) do
    release(id)
    if redis.call('EXISTS', job_key(id)) == 1 then
      count('lapses')
      if redis.call('HINCRBY', job_key(id), 'lapses', 1) < tonumber(max_lapses) then
        enqueue(id)
      else
        redis.call('HSET', job_key(id), 'error', reason)
        conclude(id, 'failed')
      end
    end
  end
  local missing = redis.call('ZCARD', QUEUED) - redis.call('LLEN', WAKE_UPS)
  return math.max(0, math.min(missing, SWEEP_BATCH))
end

-- Changes nothing, but is refused whenever a real write would be.
function steps.probe()
  redis.call('SET', job_key('probe'), '', 'XX')
end

function steps.totals()
  return {redis.call('ZCARD', QUEUED), redis.call('ZCARD', LEASES), redis.call('HGETALL', COUNTERS)}
end

return steps[ARGV[1]](unpack(ARGV, 2))
