"""Jobs: submitted, read and cancelled by the API; claimed and finished by workers.

A job is an rq job with the same id. rq holds its place in its tenant's queue, its tries and the registries. Beside it
is what rq lacks: a record of who holds the job, so that it ends once (`ledger`, `leases`); quotas and idempotency keys
(`scripts.lua`); a sweep for what a dead process left half done (`upkeep`); a limit on each tenant's workers
(`long_jobs`); and `callbacks`.
"""
