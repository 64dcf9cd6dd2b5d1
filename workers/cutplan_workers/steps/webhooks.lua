-- The outbox. A delivery that is taken comes due again unless its result is reported in time.

function steps.take_webhooks(most, hold_seconds)
  local taken = {}
  for _, id in ipairs(call('ZRANGEBYSCORE', WEBHOOKS, '-inf', now, 'LIMIT', 0, most)) do
    call('ZREM', WEBHOOKS, id)
    local plant, url = get(id, 'plant', 'webhook_url')
    if url then
      call('ZADD', WEBHOOKS, time_in(hold_seconds), id)
      taken[#taken + 1] = {view(id), plant, url, call('HINCRBY', job_key(id), 'webhook_tries', 1)}
    end
  end
  return taken
end

function steps.report_webhook(id, outcome, retry_seconds)
  if call('ZREM', WEBHOOKS, id) == 0 then return end
  if outcome == 'pending' then return call('ZADD', WEBHOOKS, time_in(retry_seconds), id) end
  set(id, 'webhook', outcome)
  count('webhooks:' .. outcome)
end
