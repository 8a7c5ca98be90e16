-- Dumped from database version 15.18 (Debian 15.18-0+deb12u1)
-- Dumped by pg_dump version 15.18 (Debian 15.18-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

CREATE SCHEMA driftmend;

CREATE SCHEMA driftmend_checks;

CREATE SCHEMA driftmend_deliveries;

CREATE TYPE driftmend_checks.job_spec AS (
	identifier text,
	payload json,
	queue_name text,
	run_at timestamp with time zone,
	max_attempts smallint,
	job_key text,
	priority smallint,
	flags text[]
);

CREATE TYPE driftmend_deliveries.job_spec AS (
	identifier text,
	payload json,
	queue_name text,
	run_at timestamp with time zone,
	max_attempts smallint,
	job_key text,
	priority smallint,
	flags text[]
);

CREATE FUNCTION driftmend.queue_delivery() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ begin
      perform driftmend_deliveries.add_job(
        'deliver',
        json_build_object('channel', new.channel, 'dueAt', new.due_at),
        queue_name := 'channel ' || md5(new.channel),
        run_at := case when new.attempts > 0 then new.due_at::timestamptz end
      );
      return null;
    end $$;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE driftmend_checks._private_jobs (
    id bigint NOT NULL,
    job_queue_id integer,
    task_id integer NOT NULL,
    payload json DEFAULT '{}'::json NOT NULL,
    priority smallint DEFAULT 0 NOT NULL,
    run_at timestamp with time zone DEFAULT now() NOT NULL,
    attempts smallint DEFAULT 0 NOT NULL,
    max_attempts smallint DEFAULT 25 NOT NULL,
    last_error text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL,
    key text,
    locked_at timestamp with time zone,
    locked_by text,
    revision integer DEFAULT 0 NOT NULL,
    flags jsonb,
    is_available boolean GENERATED ALWAYS AS (((locked_at IS NULL) AND (attempts < max_attempts))) STORED NOT NULL,
    CONSTRAINT jobs_key_check CHECK (((length(key) > 0) AND (length(key) <= 512))),
    CONSTRAINT jobs_max_attempts_check CHECK ((max_attempts >= 1))
);

CREATE FUNCTION driftmend_checks.add_job(identifier text, payload json DEFAULT NULL::json, queue_name text DEFAULT NULL::text, run_at timestamp with time zone DEFAULT NULL::timestamp with time zone, max_attempts integer DEFAULT NULL::integer, job_key text DEFAULT NULL::text, priority integer DEFAULT NULL::integer, flags text[] DEFAULT NULL::text[], job_key_mode text DEFAULT 'replace'::text) RETURNS driftmend_checks._private_jobs
    LANGUAGE plpgsql
    AS $$
declare
  v_job "driftmend_checks"._private_jobs;
begin
  if (job_key is null or job_key_mode is null or job_key_mode in ('replace', 'preserve_run_at')) then
    select * into v_job
    from "driftmend_checks".add_jobs(
      ARRAY[(
        identifier,
        payload,
        queue_name,
        run_at,
        max_attempts::smallint,
        job_key,
        priority::smallint,
        flags
      )::"driftmend_checks".job_spec],
      (job_key_mode = 'preserve_run_at')
    )
    limit 1;
    return v_job;
  elsif job_key_mode = 'unsafe_dedupe' then
    -- Ensure all the tasks exist
    insert into "driftmend_checks"._private_tasks as tasks (identifier)
    values (add_job.identifier)
    on conflict do nothing;
    -- Ensure all the queues exist
    if add_job.queue_name is not null then
      insert into "driftmend_checks"._private_job_queues as job_queues (queue_name)
      values (add_job.queue_name)
      on conflict do nothing;
    end if;
    -- Insert job, but if one already exists then do nothing, even if the
    -- existing job has already started (and thus represents an out-of-date
    -- world state). This is dangerous because it means that whatever state
    -- change triggered this add_job may not be acted upon (since it happened
    -- after the existing job started executing, but no further job is being
    -- scheduled), but it is useful in very rare circumstances for
    -- de-duplication. If in doubt, DO NOT USE THIS.
    insert into "driftmend_checks"._private_jobs as jobs (
      job_queue_id,
      task_id,
      payload,
      run_at,
      max_attempts,
      key,
      priority,
      flags
    )
      select
        job_queues.id,
        tasks.id,
        coalesce(add_job.payload, '{}'::json),
        coalesce(add_job.run_at, now()),
        coalesce(add_job.max_attempts::smallint, 25::smallint),
        add_job.job_key,
        coalesce(add_job.priority::smallint, 0::smallint),
        (
          select jsonb_object_agg(flag, true)
          from unnest(add_job.flags) as item(flag)
        )
      from "driftmend_checks"._private_tasks as tasks
      left join "driftmend_checks"._private_job_queues as job_queues
      on job_queues.queue_name = add_job.queue_name
      where tasks.identifier = add_job.identifier
    on conflict (key)
      -- Bump the updated_at so that there's something to return
      do update set
        revision = jobs.revision + 1,
        updated_at = now()
      returning *
      into v_job;
    if v_job.revision = 0 then
      perform pg_notify('jobs:insert', '{"r":' || random()::text || ',"count":1}');
    end if;
    return v_job;
  else
    raise exception 'Invalid job_key_mode value, expected ''replace'', ''preserve_run_at'' or ''unsafe_dedupe''.' using errcode = 'GWBKM';
  end if;
end;
$$;

CREATE FUNCTION driftmend_checks.add_jobs(specs driftmend_checks.job_spec[], job_key_preserve_run_at boolean DEFAULT false) RETURNS SETOF driftmend_checks._private_jobs
    LANGUAGE plpgsql
    AS $$
begin
  -- Ensure all the tasks exist
  insert into "driftmend_checks"._private_tasks as tasks (identifier)
  select distinct spec.identifier
  from unnest(specs) spec
  on conflict do nothing;
  -- Ensure all the queues exist
  insert into "driftmend_checks"._private_job_queues as job_queues (queue_name)
  select distinct spec.queue_name
  from unnest(specs) spec
  where spec.queue_name is not null
  on conflict do nothing;
  -- Ensure any locked jobs have their key cleared - in the case of locked
  -- existing job create a new job instead as it must have already started
  -- executing (i.e. it's world state is out of date, and the fact add_job
  -- has been called again implies there's new information that needs to be
  -- acted upon).
  update "driftmend_checks"._private_jobs as jobs
  set
    key = null,
    attempts = jobs.max_attempts,
    updated_at = now()
  from unnest(specs) spec
  where spec.job_key is not null
  and jobs.key = spec.job_key
  and is_available is not true;

  -- WARNING: this count is not 100% accurate; 'on conflict' clause will cause it to be an overestimate
  perform pg_notify('jobs:insert', '{"r":' || random()::text || ',"count":' || array_length(specs, 1)::text || '}');

  -- TODO: is there a risk that a conflict could occur depending on the
  -- isolation level?
  return query insert into "driftmend_checks"._private_jobs as jobs (
    job_queue_id,
    task_id,
    payload,
    run_at,
    max_attempts,
    key,
    priority,
    flags
  )
    select
      job_queues.id,
      tasks.id,
      coalesce(spec.payload, '{}'::json),
      coalesce(spec.run_at, now()),
      coalesce(spec.max_attempts, 25),
      spec.job_key,
      coalesce(spec.priority, 0),
      (
        select jsonb_object_agg(flag, true)
        from unnest(spec.flags) as item(flag)
      )
    from unnest(specs) spec
    inner join "driftmend_checks"._private_tasks as tasks
    on tasks.identifier = spec.identifier
    left join "driftmend_checks"._private_job_queues as job_queues
    on job_queues.queue_name = spec.queue_name
  on conflict (key) do update set
    job_queue_id = excluded.job_queue_id,
    task_id = excluded.task_id,
    payload =
      case
      when json_typeof(jobs.payload) = 'array' and json_typeof(excluded.payload) = 'array' then
        (jobs.payload::jsonb || excluded.payload::jsonb)::json
      else
        excluded.payload
      end,
    max_attempts = excluded.max_attempts,
    run_at = (case
      when job_key_preserve_run_at is true and jobs.attempts = 0 then jobs.run_at
      else excluded.run_at
    end),
    priority = excluded.priority,
    revision = jobs.revision + 1,
    flags = excluded.flags,
    -- always reset error/retry state
    attempts = 0,
    last_error = null,
    updated_at = now()
  where jobs.locked_at is null
  returning *;
end;
$$;

CREATE FUNCTION driftmend_checks.complete_jobs(job_ids bigint[]) RETURNS SETOF driftmend_checks._private_jobs
    LANGUAGE sql
    AS $$
  delete from "driftmend_checks"._private_jobs as jobs
    where id = any(job_ids)
    and (
      locked_at is null
    or
      locked_at < now() - interval '4 hours'
    )
    returning *;
$$;

CREATE FUNCTION driftmend_checks.force_unlock_workers(worker_ids text[]) RETURNS void
    LANGUAGE sql
    AS $$
update "driftmend_checks"._private_jobs as jobs
set locked_at = null, locked_by = null
where locked_by = any(worker_ids);
update "driftmend_checks"._private_job_queues as job_queues
set locked_at = null, locked_by = null
where locked_by = any(worker_ids);
$$;

CREATE FUNCTION driftmend_checks.permanently_fail_jobs(job_ids bigint[], error_message text DEFAULT NULL::text) RETURNS SETOF driftmend_checks._private_jobs
    LANGUAGE sql
    AS $$
  update "driftmend_checks"._private_jobs as jobs
    set
      last_error = coalesce(error_message, 'Manually marked as failed'),
      attempts = max_attempts,
      updated_at = now()
    where id = any(job_ids)
    and (
      locked_at is null
    or
      locked_at < NOW() - interval '4 hours'
    )
    returning *;
$$;

CREATE FUNCTION driftmend_checks.remove_job(job_key text) RETURNS driftmend_checks._private_jobs
    LANGUAGE plpgsql STRICT
    AS $$
declare
  v_job "driftmend_checks"._private_jobs;
begin
  -- Delete job if not locked
  delete from "driftmend_checks"._private_jobs as jobs
    where key = job_key
    and (
      locked_at is null
    or
      locked_at < NOW() - interval '4 hours'
    )
  returning * into v_job;
  if not (v_job is null) then
    perform pg_notify('jobs:insert', '{"r":' || random()::text || ',"count":-1}');
    return v_job;
  end if;
  -- Otherwise prevent job from retrying, and clear the key
  update "driftmend_checks"._private_jobs as jobs
  set
    key = null,
    attempts = jobs.max_attempts,
    updated_at = now()
  where key = job_key
  returning * into v_job;
  return v_job;
end;
$$;

CREATE FUNCTION driftmend_checks.reschedule_jobs(job_ids bigint[], run_at timestamp with time zone DEFAULT NULL::timestamp with time zone, priority integer DEFAULT NULL::integer, attempts integer DEFAULT NULL::integer, max_attempts integer DEFAULT NULL::integer) RETURNS SETOF driftmend_checks._private_jobs
    LANGUAGE sql
    AS $$
  update "driftmend_checks"._private_jobs as jobs
    set
      run_at = coalesce(reschedule_jobs.run_at, jobs.run_at),
      priority = coalesce(reschedule_jobs.priority::smallint, jobs.priority),
      attempts = coalesce(reschedule_jobs.attempts::smallint, jobs.attempts),
      max_attempts = coalesce(reschedule_jobs.max_attempts::smallint, jobs.max_attempts),
      updated_at = now()
    where id = any(job_ids)
    and (
      locked_at is null
    or
      locked_at < NOW() - interval '4 hours'
    )
    returning *;
$$;

CREATE TABLE driftmend_deliveries._private_jobs (
    id bigint NOT NULL,
    job_queue_id integer,
    task_id integer NOT NULL,
    payload json DEFAULT '{}'::json NOT NULL,
    priority smallint DEFAULT 0 NOT NULL,
    run_at timestamp with time zone DEFAULT now() NOT NULL,
    attempts smallint DEFAULT 0 NOT NULL,
    max_attempts smallint DEFAULT 25 NOT NULL,
    last_error text,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    updated_at timestamp with time zone DEFAULT now() NOT NULL,
    key text,
    locked_at timestamp with time zone,
    locked_by text,
    revision integer DEFAULT 0 NOT NULL,
    flags jsonb,
    is_available boolean GENERATED ALWAYS AS (((locked_at IS NULL) AND (attempts < max_attempts))) STORED NOT NULL,
    CONSTRAINT jobs_key_check CHECK (((length(key) > 0) AND (length(key) <= 512))),
    CONSTRAINT jobs_max_attempts_check CHECK ((max_attempts >= 1))
);

CREATE FUNCTION driftmend_deliveries.add_job(identifier text, payload json DEFAULT NULL::json, queue_name text DEFAULT NULL::text, run_at timestamp with time zone DEFAULT NULL::timestamp with time zone, max_attempts integer DEFAULT NULL::integer, job_key text DEFAULT NULL::text, priority integer DEFAULT NULL::integer, flags text[] DEFAULT NULL::text[], job_key_mode text DEFAULT 'replace'::text) RETURNS driftmend_deliveries._private_jobs
    LANGUAGE plpgsql
    AS $$
declare
  v_job "driftmend_deliveries"._private_jobs;
begin
  if (job_key is null or job_key_mode is null or job_key_mode in ('replace', 'preserve_run_at')) then
    select * into v_job
    from "driftmend_deliveries".add_jobs(
      ARRAY[(
        identifier,
        payload,
        queue_name,
        run_at,
        max_attempts::smallint,
        job_key,
        priority::smallint,
        flags
      )::"driftmend_deliveries".job_spec],
      (job_key_mode = 'preserve_run_at')
    )
    limit 1;
    return v_job;
  elsif job_key_mode = 'unsafe_dedupe' then
    -- Ensure all the tasks exist
    insert into "driftmend_deliveries"._private_tasks as tasks (identifier)
    values (add_job.identifier)
    on conflict do nothing;
    -- Ensure all the queues exist
    if add_job.queue_name is not null then
      insert into "driftmend_deliveries"._private_job_queues as job_queues (queue_name)
      values (add_job.queue_name)
      on conflict do nothing;
    end if;
    -- Insert job, but if one already exists then do nothing, even if the
    -- existing job has already started (and thus represents an out-of-date
    -- world state). This is dangerous because it means that whatever state
    -- change triggered this add_job may not be acted upon (since it happened
    -- after the existing job started executing, but no further job is being
    -- scheduled), but it is useful in very rare circumstances for
    -- de-duplication. If in doubt, DO NOT USE THIS.
    insert into "driftmend_deliveries"._private_jobs as jobs (
      job_queue_id,
      task_id,
      payload,
      run_at,
      max_attempts,
      key,
      priority,
      flags
    )
      select
        job_queues.id,
        tasks.id,
        coalesce(add_job.payload, '{}'::json),
        coalesce(add_job.run_at, now()),
        coalesce(add_job.max_attempts::smallint, 25::smallint),
        add_job.job_key,
        coalesce(add_job.priority::smallint, 0::smallint),
        (
          select jsonb_object_agg(flag, true)
          from unnest(add_job.flags) as item(flag)
        )
      from "driftmend_deliveries"._private_tasks as tasks
      left join "driftmend_deliveries"._private_job_queues as job_queues
      on job_queues.queue_name = add_job.queue_name
      where tasks.identifier = add_job.identifier
    on conflict (key)
      -- Bump the updated_at so that there's something to return
      do update set
        revision = jobs.revision + 1,
        updated_at = now()
      returning *
      into v_job;
    if v_job.revision = 0 then
      perform pg_notify('jobs:insert', '{"r":' || random()::text || ',"count":1}');
    end if;
    return v_job;
  else
    raise exception 'Invalid job_key_mode value, expected ''replace'', ''preserve_run_at'' or ''unsafe_dedupe''.' using errcode = 'GWBKM';
  end if;
end;
$$;

CREATE FUNCTION driftmend_deliveries.add_jobs(specs driftmend_deliveries.job_spec[], job_key_preserve_run_at boolean DEFAULT false) RETURNS SETOF driftmend_deliveries._private_jobs
    LANGUAGE plpgsql
    AS $$
begin
  -- Ensure all the tasks exist
  insert into "driftmend_deliveries"._private_tasks as tasks (identifier)
  select distinct spec.identifier
  from unnest(specs) spec
  on conflict do nothing;
  -- Ensure all the queues exist
  insert into "driftmend_deliveries"._private_job_queues as job_queues (queue_name)
  select distinct spec.queue_name
  from unnest(specs) spec
  where spec.queue_name is not null
  on conflict do nothing;
  -- Ensure any locked jobs have their key cleared - in the case of locked
  -- existing job create a new job instead as it must have already started
  -- executing (i.e. it's world state is out of date, and the fact add_job
  -- has been called again implies there's new information that needs to be
  -- acted upon).
  update "driftmend_deliveries"._private_jobs as jobs
  set
    key = null,
    attempts = jobs.max_attempts,
    updated_at = now()
  from unnest(specs) spec
  where spec.job_key is not null
  and jobs.key = spec.job_key
  and is_available is not true;

  -- WARNING: this count is not 100% accurate; 'on conflict' clause will cause it to be an overestimate
  perform pg_notify('jobs:insert', '{"r":' || random()::text || ',"count":' || array_length(specs, 1)::text || '}');

  -- TODO: is there a risk that a conflict could occur depending on the
  -- isolation level?
  return query insert into "driftmend_deliveries"._private_jobs as jobs (
    job_queue_id,
    task_id,
    payload,
    run_at,
    max_attempts,
    key,
    priority,
    flags
  )
    select
      job_queues.id,
      tasks.id,
      coalesce(spec.payload, '{}'::json),
      coalesce(spec.run_at, now()),
      coalesce(spec.max_attempts, 25),
      spec.job_key,
      coalesce(spec.priority, 0),
      (
        select jsonb_object_agg(flag, true)
        from unnest(spec.flags) as item(flag)
      )
    from unnest(specs) spec
    inner join "driftmend_deliveries"._private_tasks as tasks
    on tasks.identifier = spec.identifier
    left join "driftmend_deliveries"._private_job_queues as job_queues
    on job_queues.queue_name = spec.queue_name
  on conflict (key) do update set
    job_queue_id = excluded.job_queue_id,
    task_id = excluded.task_id,
    payload =
      case
      when json_typeof(jobs.payload) = 'array' and json_typeof(excluded.payload) = 'array' then
        (jobs.payload::jsonb || excluded.payload::jsonb)::json
      else
        excluded.payload
      end,
    max_attempts = excluded.max_attempts,
    run_at = (case
      when job_key_preserve_run_at is true and jobs.attempts = 0 then jobs.run_at
      else excluded.run_at
    end),
    priority = excluded.priority,
    revision = jobs.revision + 1,
    flags = excluded.flags,
    -- always reset error/retry state
    attempts = 0,
    last_error = null,
    updated_at = now()
  where jobs.locked_at is null
  returning *;
end;
$$;

CREATE FUNCTION driftmend_deliveries.complete_jobs(job_ids bigint[]) RETURNS SETOF driftmend_deliveries._private_jobs
    LANGUAGE sql
    AS $$
  delete from "driftmend_deliveries"._private_jobs as jobs
    where id = any(job_ids)
    and (
      locked_at is null
    or
      locked_at < now() - interval '4 hours'
    )
    returning *;
$$;

CREATE FUNCTION driftmend_deliveries.force_unlock_workers(worker_ids text[]) RETURNS void
    LANGUAGE sql
    AS $$
update "driftmend_deliveries"._private_jobs as jobs
set locked_at = null, locked_by = null
where locked_by = any(worker_ids);
update "driftmend_deliveries"._private_job_queues as job_queues
set locked_at = null, locked_by = null
where locked_by = any(worker_ids);
$$;

CREATE FUNCTION driftmend_deliveries.permanently_fail_jobs(job_ids bigint[], error_message text DEFAULT NULL::text) RETURNS SETOF driftmend_deliveries._private_jobs
    LANGUAGE sql
    AS $$
  update "driftmend_deliveries"._private_jobs as jobs
    set
      last_error = coalesce(error_message, 'Manually marked as failed'),
      attempts = max_attempts,
      updated_at = now()
    where id = any(job_ids)
    and (
      locked_at is null
    or
      locked_at < NOW() - interval '4 hours'
    )
    returning *;
$$;

CREATE FUNCTION driftmend_deliveries.remove_job(job_key text) RETURNS driftmend_deliveries._private_jobs
    LANGUAGE plpgsql STRICT
    AS $$
declare
  v_job "driftmend_deliveries"._private_jobs;
begin
  -- Delete job if not locked
  delete from "driftmend_deliveries"._private_jobs as jobs
    where key = job_key
    and (
      locked_at is null
    or
      locked_at < NOW() - interval '4 hours'
    )
  returning * into v_job;
  if not (v_job is null) then
    perform pg_notify('jobs:insert', '{"r":' || random()::text || ',"count":-1}');
    return v_job;
  end if;
  -- Otherwise prevent job from retrying, and clear the key
  update "driftmend_deliveries"._private_jobs as jobs
  set
    key = null,
    attempts = jobs.max_attempts,
    updated_at = now()
  where key = job_key
  returning * into v_job;
  return v_job;
end;
$$;

CREATE FUNCTION driftmend_deliveries.reschedule_jobs(job_ids bigint[], run_at timestamp with time zone DEFAULT NULL::timestamp with time zone, priority integer DEFAULT NULL::integer, attempts integer DEFAULT NULL::integer, max_attempts integer DEFAULT NULL::integer) RETURNS SETOF driftmend_deliveries._private_jobs
    LANGUAGE sql
    AS $$
  update "driftmend_deliveries"._private_jobs as jobs
    set
      run_at = coalesce(reschedule_jobs.run_at, jobs.run_at),
      priority = coalesce(reschedule_jobs.priority::smallint, jobs.priority),
      attempts = coalesce(reschedule_jobs.attempts::smallint, jobs.attempts),
      max_attempts = coalesce(reschedule_jobs.max_attempts::smallint, jobs.max_attempts),
      updated_at = now()
    where id = any(job_ids)
    and (
      locked_at is null
    or
      locked_at < NOW() - interval '4 hours'
    )
    returning *;
$$;

CREATE TABLE driftmend.audit (
    "position" bigint NOT NULL,
    at text NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    target text,
    note text,
    detail text
);

CREATE SEQUENCE driftmend.audit_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE driftmend.audit_position_seq OWNED BY driftmend.audit."position";

CREATE TABLE driftmend.checks (
    id bigint NOT NULL,
    instance text NOT NULL,
    checked_at text NOT NULL,
    duration_ms integer NOT NULL,
    state text NOT NULL,
    breaking integer NOT NULL,
    warning integer NOT NULL,
    info integer NOT NULL,
    error text,
    snapshot text,
    baseline text,
    broken integer DEFAULT 0 NOT NULL,
    repairable integer DEFAULT 0 NOT NULL,
    overridden integer DEFAULT 0 NOT NULL,
    times integer DEFAULT 1 NOT NULL,
    since text DEFAULT ''::text NOT NULL
);

CREATE SEQUENCE driftmend.checks_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE driftmend.checks_id_seq OWNED BY driftmend.checks.id;

CREATE TABLE driftmend.cluster_migrations (
    number integer NOT NULL
);

CREATE TABLE driftmend.files (
    path text NOT NULL,
    hash text,
    content bytea,
    revision bigint NOT NULL,
    earlier text[] DEFAULT '{""}'::text[] NOT NULL,
    was_pushed boolean DEFAULT false NOT NULL
);

CREATE TABLE driftmend.heartbeats (
    pool text NOT NULL,
    dead_at timestamp with time zone NOT NULL
);

CREATE UNLOGGED TABLE driftmend.host_turns (
    host text NOT NULL,
    next_at timestamp with time zone NOT NULL
);

CREATE TABLE driftmend.incidents (
    "position" bigint NOT NULL,
    id text NOT NULL,
    instance text NOT NULL,
    target text NOT NULL,
    state text NOT NULL,
    resolved_at text,
    body text NOT NULL,
    likeness text DEFAULT ''::text NOT NULL
);

CREATE SEQUENCE driftmend.incidents_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE driftmend.incidents_position_seq OWNED BY driftmend.incidents."position";

CREATE TABLE driftmend.instances (
    id text NOT NULL,
    last_check bigint NOT NULL,
    memo text,
    alerted text DEFAULT '{}'::text NOT NULL,
    report bytea NOT NULL,
    revision bigint DEFAULT 1 NOT NULL,
    stamp text,
    calm text,
    is_trusted integer DEFAULT 0 NOT NULL
);

CREATE TABLE driftmend.locks (
    name text NOT NULL,
    until text NOT NULL
);

CREATE TABLE driftmend.migrations (
    number integer NOT NULL
);

CREATE TABLE driftmend.notice_books (
    instance text NOT NULL,
    book text NOT NULL,
    sunset_at text
);

CREATE TABLE driftmend.outbox (
    "position" bigint NOT NULL,
    id text NOT NULL,
    channel text NOT NULL,
    body text NOT NULL,
    attempts integer NOT NULL,
    due_at text NOT NULL,
    settled_at text,
    error text,
    stream text DEFAULT ''::text NOT NULL
);

CREATE SEQUENCE driftmend.outbox_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;

ALTER SEQUENCE driftmend.outbox_position_seq OWNED BY driftmend.outbox."position";

CREATE TABLE driftmend.secrets (
    name text NOT NULL,
    key_id text NOT NULL,
    sealed bytea NOT NULL
);

CREATE TABLE driftmend.snapshots (
    hash text NOT NULL,
    packed bytea NOT NULL
);

CREATE TABLE driftmend.ticks (
    schedule text NOT NULL,
    next_at timestamp with time zone NOT NULL
);

CREATE TABLE driftmend.tokens (
    name text NOT NULL,
    role text NOT NULL,
    hash text NOT NULL,
    created_at text NOT NULL,
    expires_at text,
    revoked_at text,
    scope text
);

CREATE TABLE driftmend.traffic (
    instance text NOT NULL,
    subject text NOT NULL,
    version text NOT NULL,
    calls bigint NOT NULL,
    last_seen_at text NOT NULL,
    lifecycle text
);

CREATE TABLE driftmend.workspace (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    revision bigint NOT NULL,
    pushed_from text
);

CREATE TABLE driftmend_checks._private_job_queues (
    id integer NOT NULL,
    queue_name text NOT NULL,
    locked_at timestamp with time zone,
    locked_by text,
    is_available boolean GENERATED ALWAYS AS ((locked_at IS NULL)) STORED NOT NULL,
    CONSTRAINT job_queues_queue_name_check CHECK ((length(queue_name) <= 128))
);

CREATE TABLE driftmend_checks._private_known_crontabs (
    identifier text NOT NULL,
    known_since timestamp with time zone NOT NULL,
    last_execution timestamp with time zone
);

CREATE TABLE driftmend_checks._private_tasks (
    id integer NOT NULL,
    identifier text NOT NULL,
    CONSTRAINT tasks_identifier_check CHECK ((length(identifier) <= 128))
);

ALTER TABLE driftmend_checks._private_job_queues ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME driftmend_checks.job_queues_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE VIEW driftmend_checks.jobs AS
 SELECT jobs.id,
    job_queues.queue_name,
    tasks.identifier AS task_identifier,
    jobs.priority,
    jobs.run_at,
    jobs.attempts,
    jobs.max_attempts,
    jobs.last_error,
    jobs.created_at,
    jobs.updated_at,
    jobs.key,
    jobs.locked_at,
    jobs.locked_by,
    jobs.revision,
    jobs.flags
   FROM ((driftmend_checks._private_jobs jobs
     JOIN driftmend_checks._private_tasks tasks ON ((tasks.id = jobs.task_id)))
     LEFT JOIN driftmend_checks._private_job_queues job_queues ON ((job_queues.id = jobs.job_queue_id)));

ALTER TABLE driftmend_checks._private_jobs ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME driftmend_checks.jobs_id_seq1
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE driftmend_checks.migrations (
    id integer NOT NULL,
    ts timestamp with time zone DEFAULT now() NOT NULL,
    breaking boolean DEFAULT false NOT NULL
);

ALTER TABLE driftmend_checks._private_tasks ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME driftmend_checks.tasks_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE driftmend_deliveries._private_job_queues (
    id integer NOT NULL,
    queue_name text NOT NULL,
    locked_at timestamp with time zone,
    locked_by text,
    is_available boolean GENERATED ALWAYS AS ((locked_at IS NULL)) STORED NOT NULL,
    CONSTRAINT job_queues_queue_name_check CHECK ((length(queue_name) <= 128))
);

CREATE TABLE driftmend_deliveries._private_known_crontabs (
    identifier text NOT NULL,
    known_since timestamp with time zone NOT NULL,
    last_execution timestamp with time zone
);

CREATE TABLE driftmend_deliveries._private_tasks (
    id integer NOT NULL,
    identifier text NOT NULL,
    CONSTRAINT tasks_identifier_check CHECK ((length(identifier) <= 128))
);

ALTER TABLE driftmend_deliveries._private_job_queues ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME driftmend_deliveries.job_queues_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE VIEW driftmend_deliveries.jobs AS
 SELECT jobs.id,
    job_queues.queue_name,
    tasks.identifier AS task_identifier,
    jobs.priority,
    jobs.run_at,
    jobs.attempts,
    jobs.max_attempts,
    jobs.last_error,
    jobs.created_at,
    jobs.updated_at,
    jobs.key,
    jobs.locked_at,
    jobs.locked_by,
    jobs.revision,
    jobs.flags
   FROM ((driftmend_deliveries._private_jobs jobs
     JOIN driftmend_deliveries._private_tasks tasks ON ((tasks.id = jobs.task_id)))
     LEFT JOIN driftmend_deliveries._private_job_queues job_queues ON ((job_queues.id = jobs.job_queue_id)));

ALTER TABLE driftmend_deliveries._private_jobs ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME driftmend_deliveries.jobs_id_seq1
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE driftmend_deliveries.migrations (
    id integer NOT NULL,
    ts timestamp with time zone DEFAULT now() NOT NULL,
    breaking boolean DEFAULT false NOT NULL
);

ALTER TABLE driftmend_deliveries._private_tasks ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME driftmend_deliveries.tasks_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

ALTER TABLE ONLY driftmend.audit ALTER COLUMN "position" SET DEFAULT nextval('driftmend.audit_position_seq'::regclass);

ALTER TABLE ONLY driftmend.checks ALTER COLUMN id SET DEFAULT nextval('driftmend.checks_id_seq'::regclass);

ALTER TABLE ONLY driftmend.incidents ALTER COLUMN "position" SET DEFAULT nextval('driftmend.incidents_position_seq'::regclass);

ALTER TABLE ONLY driftmend.outbox ALTER COLUMN "position" SET DEFAULT nextval('driftmend.outbox_position_seq'::regclass);

INSERT INTO driftmend.audit VALUES (1, '2026-12-20T06:20:18.193Z', 'ops', 'push', NULL, NULL, 'driftmend.yaml, mappings/order.jsonata');
INSERT INTO driftmend.audit VALUES (2, '2026-12-20T06:20:20.154Z', 'ops', 'approve', 'openapi', 'first review', 'v1-7432ce7fe5003706cf277c82be9af82e60574f49bef75628feed7f1410f98a57');
INSERT INTO driftmend.audit VALUES (3, '2026-12-20T06:20:20.223Z', 'ops', 'approve', 'json-schema', 'first review', 'v1-a6a704549c073f28bc6723dbb72b7d81b4a84b678f827fc5884743a20368b83e');
INSERT INTO driftmend.audit VALUES (4, '2026-12-20T06:20:20.425Z', 'ops', 'approve', 'json', 'first review', 'v1-6e6273bebbd023ff5429fd5af798bfd4e7639f300e523b6ccca3e8a0421fb75e');
INSERT INTO driftmend.audit VALUES (5, '2026-12-20T06:20:20.447Z', 'ops', 'approve', 'crm+acme', 'first review', 'v1-51488654c469ac1240456b6b41608313f511c3337febbbc6f61a6511e15bcf54');
INSERT INTO driftmend.audit VALUES (6, '2026-12-20T06:20:20.507Z', 'ops', 'approve', 'graphql', 'first review', 'v1-5bc184cad00a28ee96e863fab92b23cfb26350cdb034eceae6e300964ee1ede7');
INSERT INTO driftmend.audit VALUES (7, '2026-12-20T06:20:20.555Z', 'ops', 'approve', 'document', 'first review', 'v1-f9cd940a3aaa8eac55e1eca196f01a37fde22cab57503ac83b10c7e29c290327');
INSERT INTO driftmend.audit VALUES (8, '2026-12-20T06:20:20.563Z', 'ops', 'approve', 'mcp', 'first review', 'v1-719666f361d4ce15e33976073f7d7a24e71ecd86d4d253264f024ba48c9c045a');
INSERT INTO driftmend.audit VALUES (9, '2026-12-20T06:20:20.623Z', 'ops', 'approve', 'shop', 'first review', 'v1-301a413fad7f36c099d1544dc0ef9915003ae136a78ec7566ab67d1a25f57752');
INSERT INTO driftmend.audit VALUES (10, '2026-12-20T06:20:21.487Z', 'ops', 'create-token', NULL, 'for the pipeline', 'name ci, role approver');
INSERT INTO driftmend.audit VALUES (11, '2026-12-20T06:20:22.291Z', 'ops', 'create-token', NULL, NULL, 'name retired, role viewer');
INSERT INTO driftmend.audit VALUES (12, '2026-12-20T06:20:23.240Z', 'ops', 'revoke-token', NULL, NULL, 'name retired');
INSERT INTO driftmend.audit VALUES (13, '2026-12-20T06:20:26.122Z', 'admin', 'repair', 'shop', 'buyer has moved', 'mappings/order.jsonata, version 2');
INSERT INTO driftmend.audit VALUES (14, '2026-12-20T06:20:26.219Z', 'admin', 'approve', 'shop', 'the new shape', 'v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb');
INSERT INTO driftmend.audit VALUES (15, '2026-12-20T06:20:26.470Z', 'admin', 'acknowledge', 'shop', 'looking into it', 'incident 1fd134af-70df-4a5b-af97-67b4d903235b');

INSERT INTO driftmend.checks VALUES (1, 'json-schema', '2026-12-20T06:20:24.654Z', 788, 'trusted', 0, 0, 0, NULL, 'v1-a6a704549c073f28bc6723dbb72b7d81b4a84b678f827fc5884743a20368b83e', 'v1-a6a704549c073f28bc6723dbb72b7d81b4a84b678f827fc5884743a20368b83e', 0, 0, 0, 1, '2026-12-20T06:20:24.654Z');
INSERT INTO driftmend.checks VALUES (2, 'openapi', '2026-12-20T06:20:24.767Z', 738, 'trusted', 0, 0, 0, NULL, 'v1-7432ce7fe5003706cf277c82be9af82e60574f49bef75628feed7f1410f98a57', 'v1-7432ce7fe5003706cf277c82be9af82e60574f49bef75628feed7f1410f98a57', 0, 0, 0, 1, '2026-12-20T06:20:24.767Z');
INSERT INTO driftmend.checks VALUES (3, 'json', '2026-12-20T06:20:24.663Z', 869, 'trusted', 0, 0, 0, NULL, 'v1-6e6273bebbd023ff5429fd5af798bfd4e7639f300e523b6ccca3e8a0421fb75e', 'v1-6e6273bebbd023ff5429fd5af798bfd4e7639f300e523b6ccca3e8a0421fb75e', 0, 0, 0, 1, '2026-12-20T06:20:24.663Z');
INSERT INTO driftmend.checks VALUES (4, 'crm+acme', '2026-12-20T06:20:24.683Z', 942, 'trusted', 0, 0, 0, NULL, 'v1-51488654c469ac1240456b6b41608313f511c3337febbbc6f61a6511e15bcf54', 'v1-51488654c469ac1240456b6b41608313f511c3337febbbc6f61a6511e15bcf54', 0, 0, 0, 1, '2026-12-20T06:20:24.683Z');
INSERT INTO driftmend.checks VALUES (5, 'mcp', '2026-12-20T06:20:24.760Z', 864, 'trusted', 0, 0, 0, NULL, 'v1-719666f361d4ce15e33976073f7d7a24e71ecd86d4d253264f024ba48c9c045a', 'v1-719666f361d4ce15e33976073f7d7a24e71ecd86d4d253264f024ba48c9c045a', 0, 0, 0, 1, '2026-12-20T06:20:24.760Z');
INSERT INTO driftmend.checks VALUES (6, 'document', '2026-12-20T06:20:24.670Z', 957, 'trusted', 0, 0, 0, NULL, 'v1-f9cd940a3aaa8eac55e1eca196f01a37fde22cab57503ac83b10c7e29c290327', 'v1-f9cd940a3aaa8eac55e1eca196f01a37fde22cab57503ac83b10c7e29c290327', 0, 0, 0, 1, '2026-12-20T06:20:24.670Z');
INSERT INTO driftmend.checks VALUES (7, 'graphql', '2026-12-20T06:20:24.609Z', 1172, 'trusted', 0, 0, 0, NULL, 'v1-5bc184cad00a28ee96e863fab92b23cfb26350cdb034eceae6e300964ee1ede7', 'v1-5bc184cad00a28ee96e863fab92b23cfb26350cdb034eceae6e300964ee1ede7', 0, 0, 0, 1, '2026-12-20T06:20:24.609Z');
INSERT INTO driftmend.checks VALUES (8, 'shop', '2026-12-20T06:20:24.620Z', 1246, 'trusted', 0, 0, 0, NULL, 'v1-301a413fad7f36c099d1544dc0ef9915003ae136a78ec7566ab67d1a25f57752', 'v1-301a413fad7f36c099d1544dc0ef9915003ae136a78ec7566ab67d1a25f57752', 0, 0, 0, 1, '2026-12-20T06:20:24.620Z');
INSERT INTO driftmend.checks VALUES (9, 'shop', '2026-12-20T06:20:25.987Z', 23, 'drifted', 1, 0, 1, NULL, 'v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb', 'v1-301a413fad7f36c099d1544dc0ef9915003ae136a78ec7566ab67d1a25f57752', 1, 1, 0, 1, '2026-12-20T06:20:25.987Z');
INSERT INTO driftmend.checks VALUES (10, 'shop', '2026-12-20T06:20:26.125Z', 20, 'drifted', 1, 0, 1, NULL, 'v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb', 'v1-301a413fad7f36c099d1544dc0ef9915003ae136a78ec7566ab67d1a25f57752', 0, 0, 0, 1, '2026-12-20T06:20:26.125Z');
INSERT INTO driftmend.checks VALUES (11, 'shop', '2026-12-20T06:20:26.221Z', 20, 'trusted', 0, 0, 0, NULL, 'v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb', 'v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb', 0, 0, 0, 1, '2026-12-20T06:20:26.221Z');
INSERT INTO driftmend.checks VALUES (12, 'openapi', '2026-12-20T06:20:26.347Z', 6, 'drifted', 3, 1, 1, NULL, 'v1-ad2736a07730aa93406048868836ded60702e2534f2ced74ce6d8978c604dd0d', 'v1-7432ce7fe5003706cf277c82be9af82e60574f49bef75628feed7f1410f98a57', 0, 0, 0, 1, '2026-12-20T06:20:26.347Z');
INSERT INTO driftmend.checks VALUES (13, 'shop', '2026-12-20T06:20:26.408Z', 23, 'drifted', 0, 0, 0, NULL, 'v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb', 'v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb', 1, 1, 0, 1, '2026-12-20T06:20:26.408Z');

INSERT INTO driftmend.cluster_migrations VALUES (1);

INSERT INTO driftmend.files VALUES ('driftmend.yaml', '4dbed300268955e4c10b5be3585e12d671d27a21e98ccc5a497af97ce372fbde', '\x76657273696f6e3a20310a7365727665723a0a202075726c3a2068747470733a2f2f64726966742e6578616d706c650a726574656e74696f6e446179733a2033363530300a64656661756c74733a0a20207363686564756c653a203020302032392032202a0a2020696e636964656e74733a0a2020202072656d696e646572733a20300a202074726166666963446179733a2033363530300a746172676574733a0a20206f70656e6170693a0a20202020736f757263653a0a202020202020747970653a20687474700a20202020202075726c3a20247b56454e444f525f55524c7d2f636f6e7472616374732f6f70656e6170690a202020206b696e643a206f70656e6170690a20202020757365733a0a2020202020202d20474554202f2a0a2020202020202d2044454c455445202f2a0a20206772617068716c3a0a20202020736f757263653a0a202020202020747970653a20687474700a20202020202075726c3a20247b56454e444f525f55524c7d2f636f6e7472616374732f6772617068716c0a202020206b696e643a206772617068716c0a20206d63703a0a20202020736f757263653a0a202020202020747970653a206d63700a20202020202075726c3a20247b56454e444f525f55524c7d2f6d63700a20206a736f6e2d736368656d613a0a20202020736f757263653a0a202020202020747970653a20687474700a20202020202075726c3a20247b56454e444f525f55524c7d2f636f6e7472616374732f6a736f6e2d736368656d610a202020206b696e643a206a736f6e2d736368656d610a20206a736f6e3a0a20202020736f757263653a0a202020202020747970653a20687474700a20202020202075726c3a20247b56454e444f525f55524c7d2f636f6e7472616374732f6a736f6e0a202020206b696e643a206a736f6e0a2020646f63756d656e743a0a20202020736f757263653a0a202020202020747970653a20687474700a20202020202075726c3a20247b56454e444f525f55524c7d2f636f6e7472616374732f646f63756d656e740a202020206b696e643a20646f63756d656e740a202073686f703a0a20202020736f757263653a0a202020202020747970653a206170690a2020202020206261736555726c3a20247b56454e444f525f55524c7d0a20202020202070726f6265733a0a20202020202020206f72646572733a0a20202020202020202020706174683a202f6f72646572730a202020206d617070696e67733a0a2020202020206f726465723a0a20202020202020207375626a6563743a206f72646572730a202020202020202066696c653a206d617070696e67732f6f726465722e6a736f6e6174610a202063726d3a0a20202020736f757263653a0a202020202020747970653a206170690a2020202020206261736555726c3a20247b56454e444f525f55524c7d0a20202020202070726f6265733a0a2020202020202020636f6e74616374733a0a20202020202020202020706174683a202f636f6e74616374730a202020202020617574683a0a2020202020202020747970653a206265617265720a2020202020202020746f6b656e3a20227b7b636f6e746578742e746f6b656e7d7d220a2020202073657475703a0a2020202020202d206e616d653a20746f6b656e0a2020202020202020747970653a207365637265740a616c657274733a0a20206f70733a0a20202020747970653a20776562686f6f6b0a2020202075726c3a20247b52454345495645525f55524c7d0a202020207365637265743a2077687365635f63326c6e626d6c755a7931725a586b3d0a202020206d696e53657665726974793a20696e666f0a', 1, '{""}', true);
INSERT INTO driftmend.files VALUES ('accounts/crm/acme.yaml', '28dac44d0bf93d2dc00f2677ea3bfc44609a80453e59325bdfb623a78fd8b029', '\x636f6e746578743a0a2020746f6b656e3a0a2020202073746f7265643a2063726d2b61636d652f746f6b656e0a', 2, '{""}', false);
INSERT INTO driftmend.files VALUES ('baselines/openapi.json', '0c52a337778c6d59739e3bec372b2c8f8b015794e7cfc9f7e24bab208dc022ec', '\x7b0a202022666f726d617456657273696f6e223a20312c0a2020226b696e64223a20226f70656e617069222c0a20202268617368223a202276312d37343332636537666535303033373036636632373763383262653961663832653630353734663439626566373536323866656564376631343130663938613537222c0a202022617070726f7665644279223a20226f7073222c0a202022617070726f7665644174223a2022323032362d31322d32305430363a32303a31392e3933365a222c0a2020226e6f7465223a2022666972737420726576696577222c0a202022636f6e7472616374223a207b0a2020202022636f6d706f6e656e7473223a207b0a20202020202022736368656d6173223a207b0a20202020202020202250617263656c223a207b0a202020202020202020202270726f70657274696573223a207b0a202020202020202020202020226964223a207b0a20202020202020202020202020202274797065223a2022737472696e67220a2020202020202020202020207d2c0a202020202020202020202020227374617465223a207b0a202020202020202020202020202022656e756d223a205b0a202020202020202020202020202020202273656e74220a20202020202020202020202020205d0a2020202020202020202020207d2c0a20202020202020202020202022747261636b696e675f636f6465223a207b0a20202020202020202020202020202274797065223a2022737472696e67220a2020202020202020202020207d0a202020202020202020207d2c0a20202020202020202020227265717569726564223a205b0a202020202020202020202020226964222c0a20202020202020202020202022747261636b696e675f636f6465222c0a202020202020202020202020227374617465220a202020202020202020205d2c0a202020202020202020202274797065223a20226f626a656374220a20202020202020207d0a2020202020207d0a202020207d2c0a2020202022696e666f223a207b0a202020202020227469746c65223a202250617263656c73222c0a2020202020202276657273696f6e223a202231220a202020207d2c0a20202020226f70656e617069223a2022332e312e30222c0a20202020227061746873223a207b0a202020202020222f6465706f74732f7b69647d223a207b0a20202020202020202264656c657465223a207b0a2020202020202020202022726573706f6e736573223a207b0a20202020202020202020202022323034223a207b0a2020202020202020202020202020226465736372697074696f6e223a2022436c6f736564220a2020202020202020202020207d0a202020202020202020207d0a20202020202020207d0a2020202020207d2c0a202020202020222f6c6162656c73223a207b0a202020202020202022676574223a207b0a202020202020202020202264657072656361746564223a20747275652c0a2020202020202020202022726573706f6e736573223a207b0a20202020202020202020202022323034223a207b0a2020202020202020202020202020226465736372697074696f6e223a20225072696e746564220a2020202020202020202020207d0a202020202020202020207d2c0a2020202020202020202022782d73756e736574223a2022323139392d30312d3331220a20202020202020207d0a2020202020207d2c0a202020202020222f70617263656c73223a207b0a202020202020202022676574223a207b0a2020202020202020202022706172616d6574657273223a205b0a2020202020202020202020207b0a202020202020202020202020202022696e223a20227175657279222c0a2020202020202020202020202020226e616d65223a20226c696d6974222c0a202020202020202020202020202022736368656d61223a207b0a20202020202020202020202020202020226d6178696d756d223a203230302c0a202020202020202020202020202020202274797065223a2022696e7465676572220a20202020202020202020202020207d0a2020202020202020202020207d0a202020202020202020205d2c0a2020202020202020202022726573706f6e736573223a207b0a20202020202020202020202022323030223a207b0a202020202020202020202020202022636f6e74656e74223a207b0a20202020202020202020202020202020226170706c69636174696f6e2f6a736f6e223a207b0a20202020202020202020202020202020202022736368656d61223a207b0a20202020202020202020202020202020202020202224726566223a2022232f636f6d706f6e656e74732f736368656d61732f50617263656c220a2020202020202020202020202020202020207d0a202020202020202020202020202020207d0a20202020202020202020202020207d2c0a2020202020202020202020202020226465736372697074696f6e223a2022412070617263656c220a2020202020202020202020207d0a202020202020202020207d0a20202020202020207d0a2020202020207d0a202020207d0a20207d0a7d0a', 3, '{""}', false);
INSERT INTO driftmend.files VALUES ('baselines/json-schema.json', 'b1d446ce52099c3a6ad50e93f06b3f0bc90fe872ea953941f5870685e598e830', '\x7b0a202022666f726d617456657273696f6e223a20312c0a2020226b696e64223a20226a736f6e2d736368656d61222c0a20202268617368223a202276312d61366137303435343963303733663238626336373233646262373262376438316234613834623637386638323766633538383437343361323033363862383365222c0a202022617070726f7665644279223a20226f7073222c0a202022617070726f7665644174223a2022323032362d31322d32305430363a32303a31392e3933365a222c0a2020226e6f7465223a2022666972737420726576696577222c0a202022636f6e7472616374223a207b0a202020202224736368656d61223a202268747470733a2f2f6a736f6e2d736368656d612e6f72672f64726166742f323032302d31322f736368656d61222c0a202020202270726f70657274696573223a207b0a202020202020226964223a207b0a20202020202020202274797065223a2022737472696e67220a2020202020207d2c0a202020202020226e6f7465223a207b0a2020202020202020226d61784c656e677468223a2038302c0a20202020202020202274797065223a2022737472696e67220a2020202020207d2c0a20202020202022776569676874223a207b0a20202020202020202274797065223a20226e756d626572220a2020202020207d0a202020207d2c0a20202020227265717569726564223a205b0a202020202020226964222c0a20202020202022776569676874222c0a202020202020226e6f7465220a202020205d2c0a202020202274797065223a20226f626a656374220a20207d0a7d0a', 4, '{""}', false);
INSERT INTO driftmend.files VALUES ('baselines/json.json', '58f933983cc836a69c9ad0395c323d3f863e8aebb8c0a3a9f150fd171568707e', '\x7b0a202022666f726d617456657273696f6e223a20312c0a2020226b696e64223a20226a736f6e222c0a20202268617368223a202276312d36653632373362656262643032336666353432396664356166373938626664346537363339663330306535323362366363636133653861303432316662373565222c0a202022617070726f7665644279223a20226f7073222c0a202022617070726f7665644174223a2022323032362d31322d32305430363a32303a31392e3933365a222c0a2020226e6f7465223a2022666972737420726576696577222c0a202022636f6e7472616374223a207b0a20202020227375626a65637473223a207b0a2020202020202224223a207b0a2020202020202020227368617065223a207b0a20202020202020202020226669656c6473223a207b0a202020202020202020202020226465706f7473223a207b0a2020202020202020202020202020226974656d73223a207b0a20202020202020202020202020202020226669656c6473223a207b0a2020202020202020202020202020202020202263697479223a207b0a2020202020202020202020202020202020202020227479706573223a207b0a2020202020202020202020202020202020202020202022737472696e67223a20330a20202020202020202020202020202020202020207d0a2020202020202020202020202020202020207d2c0a202020202020202020202020202020202020226964223a207b0a2020202020202020202020202020202020202020227479706573223a207b0a20202020202020202020202020202020202020202020226e756d626572223a20330a20202020202020202020202020202020202020207d0a2020202020202020202020202020202020207d2c0a202020202020202020202020202020202020226f70656e223a207b0a2020202020202020202020202020202020202020227479706573223a207b0a2020202020202020202020202020202020202020202022626f6f6c65616e223a20330a20202020202020202020202020202020202020207d0a2020202020202020202020202020202020207d0a202020202020202020202020202020207d2c0a20202020202020202020202020202020227479706573223a207b0a202020202020202020202020202020202020226f626a656374223a20330a202020202020202020202020202020207d0a20202020202020202020202020207d2c0a2020202020202020202020202020227479706573223a207b0a20202020202020202020202020202020226172726179223a20310a20202020202020202020202020207d0a2020202020202020202020207d0a202020202020202020207d2c0a20202020202020202020227479706573223a207b0a202020202020202020202020226f626a656374223a20310a202020202020202020207d0a20202020202020207d0a2020202020207d0a202020207d0a20207d0a7d0a', 5, '{""}', false);
INSERT INTO driftmend.files VALUES ('baselines/crm+acme.json', 'f0dde6f5bd8d22f601e6191351a73780f4c603666f66179af74171fa89a76448', '\x7b0a202022666f726d617456657273696f6e223a20312c0a2020226b696e64223a20226a736f6e222c0a20202268617368223a202276312d35313438383635346334363961633132343034353662366234313630383331336635313163333333376665626262633666363161363531316531356263663534222c0a202022617070726f7665644279223a20226f7073222c0a202022617070726f7665644174223a2022323032362d31322d32305430363a32303a31392e3933365a222c0a2020226e6f7465223a2022666972737420726576696577222c0a202022636f6e7472616374223a207b0a20202020227375626a65637473223a207b0a20202020202022636f6e7461637473223a207b0a2020202020202020226d6564696154797065223a20226170706c69636174696f6e2f6a736f6e222c0a2020202020202020227368617065223a207b0a20202020202020202020226669656c6473223a207b0a20202020202020202020202022636f6e7461637473223a207b0a2020202020202020202020202020226974656d73223a207b0a20202020202020202020202020202020226669656c6473223a207b0a202020202020202020202020202020202020226964223a207b0a2020202020202020202020202020202020202020227479706573223a207b0a20202020202020202020202020202020202020202020226e756d626572223a20310a20202020202020202020202020202020202020207d0a2020202020202020202020202020202020207d0a202020202020202020202020202020207d2c0a20202020202020202020202020202020227479706573223a207b0a202020202020202020202020202020202020226f626a656374223a20310a202020202020202020202020202020207d0a20202020202020202020202020207d2c0a2020202020202020202020202020227479706573223a207b0a20202020202020202020202020202020226172726179223a20310a20202020202020202020202020207d0a2020202020202020202020207d0a202020202020202020207d2c0a20202020202020202020227479706573223a207b0a202020202020202020202020226f626a656374223a20310a202020202020202020207d0a20202020202020207d2c0a202020202020202022737461747573223a203230300a2020202020207d0a202020207d0a20207d0a7d0a', 6, '{""}', false);
INSERT INTO driftmend.files VALUES ('baselines/graphql.json', '4732e878d6aa28fc31e1cd84f231557fc8b8fcba92df22910606e52fcea91801', '\x7b0a202022666f726d617456657273696f6e223a20312c0a2020226b696e64223a20226772617068716c222c0a20202268617368223a202276312d35626331383463616430306132386565393665383633666162393262323363666232363335306364623033346563656165366533303039363465653165646537222c0a202022617070726f7665644279223a20226f7073222c0a202022617070726f7665644174223a2022323032362d31322d32305430363a32303a31392e3933365a222c0a2020226e6f7465223a2022666972737420726576696577222c0a202022636f6e7472616374223a207b0a202020202273646c223a205b0a20202020202022747970652050617263656c207b222c0a20202020202022202069643a20494421222c0a2020202020202220206c6162656c3a20537472696e6720406465707265636174656428726561736f6e3a205c225573652069642e2052656d6f766564206f6e20323139392d30312d33312e5c2229222c0a20202020202022202073656e6465723a20537472696e67222c0a20202020202022202073746174653a205374617465222c0a2020202020202220207765696768743a20496e7421222c0a202020202020227d222c0a20202020202022222c0a2020202020202274797065205175657279207b222c0a20202020202022202070617263656c2869643a20494421293a2050617263656c222c0a202020202020227d222c0a20202020202022222c0a20202020202022656e756d205374617465207b222c0a20202020202022202053454e54222c0a202020202020227d220a202020205d0a20207d0a7d0a', 7, '{""}', false);
INSERT INTO driftmend.files VALUES ('mappings/order.jsonata', 'd8065c8f7170e06413494d045d00fa7b9968ebc6958b1f6ea267b9941332875c', '\x6f72646572732e7b2022656d61696c223a20637573746f6d65722e656d61696c2c2022616d6f756e74223a20746f74616c207d0a', 12, '{482a29a947dd4263c81da36111679473b0de0f933cc9925234549227b246138a,""}', false);
INSERT INTO driftmend.files VALUES ('baselines/document.json', 'f844eed75ec27c41065a18d9e18a512b77c7092a0dd47c100b96073aa7a00395', '\x7b0a202022666f726d617456657273696f6e223a20312c0a2020226b696e64223a2022646f63756d656e74222c0a20202268617368223a202276312d66396364393430613361616138656163353565316563613139366630316133376664653232636162353735303361633833623130633765323963323930333237222c0a202022617070726f7665644279223a20226f7073222c0a202022617070726f7665644174223a2022323032362d31322d32305430363a32303a31392e3933365a222c0a2020226e6f7465223a2022666972737420726576696577222c0a202022636f6e7472616374223a207b0a202020202262657461223a20747275652c0a20202020226c696d697473223a207b0a202020202020226461696c79223a203130300a202020207d2c0a2020202022726567696f6e223a20226e6f727468220a20207d0a7d0a', 8, '{""}', false);
INSERT INTO driftmend.files VALUES ('baselines/mcp.json', 'bae6341ac10c619c459cf52d342a7101a20dd1dc738e949be2af07ba110831ad', '\x7b0a202022666f726d617456657273696f6e223a20312c0a2020226b696e64223a20226d6370222c0a20202268617368223a202276312d37313936363666333631643463653135653333393736303733663764376132346537316563643836643464323533323634663032346261343863396330343561222c0a202022617070726f7665644279223a20226f7073222c0a202022617070726f7665644174223a2022323032362d31322d32305430363a32303a31392e3933365a222c0a2020226e6f7465223a2022666972737420726576696577222c0a202022636f6e7472616374223a207b0a20202020226361706162696c6974696573223a207b0a20202020202022746f6f6c73223a207b7d0a202020207d2c0a202020202270726f6d707473223a205b5d2c0a202020202270726f746f636f6c56657273696f6e223a2022323032352d30362d3138222c0a20202020227265736f7572636554656d706c61746573223a205b5d2c0a20202020227265736f7572636573223a205b5d2c0a2020202022736572766572496e666f223a207b0a202020202020226e616d65223a202270617263656c73222c0a2020202020202276657273696f6e223a202231220a202020207d2c0a2020202022746f6f6c73223a205b0a2020202020207b0a202020202020202022696e707574536368656d61223a207b0a202020202020202020202270726f70657274696573223a207b0a202020202020202020202020226964223a207b0a20202020202020202020202020202274797065223a2022737472696e67220a2020202020202020202020207d0a202020202020202020207d2c0a20202020202020202020227265717569726564223a205b0a202020202020202020202020226964220a202020202020202020205d2c0a202020202020202020202274797065223a20226f626a656374220a20202020202020207d2c0a2020202020202020226e616d65223a202263616e63656c220a2020202020207d2c0a2020202020207b0a2020202020202020226465736372697074696f6e223a2022446570726563617465643a2075736520747261636b20696e73746561642e222c0a202020202020202022696e707574536368656d61223a207b0a202020202020202020202270726f70657274696573223a207b7d2c0a20202020202020202020227265717569726564223a205b5d2c0a202020202020202020202274797065223a20226f626a656374220a20202020202020207d2c0a2020202020202020226e616d65223a20226c6f63617465220a2020202020207d2c0a2020202020207b0a2020202020202020226465736372697074696f6e223a2022547261636b7320612070617263656c2e222c0a202020202020202022696e707574536368656d61223a207b0a202020202020202020202270726f70657274696573223a207b0a202020202020202020202020226964223a207b0a20202020202020202020202020202274797065223a2022737472696e67220a2020202020202020202020207d0a202020202020202020207d2c0a20202020202020202020227265717569726564223a205b0a202020202020202020202020226964220a202020202020202020205d2c0a202020202020202020202274797065223a20226f626a656374220a20202020202020207d2c0a2020202020202020226e616d65223a2022747261636b222c0a2020202020202020226f7574707574536368656d61223a207b0a202020202020202020202270726f70657274696573223a207b0a202020202020202020202020227374617465223a207b0a20202020202020202020202020202274797065223a2022737472696e67220a2020202020202020202020207d0a202020202020202020207d2c0a20202020202020202020227265717569726564223a205b0a202020202020202020202020227374617465220a202020202020202020205d2c0a202020202020202020202274797065223a20226f626a656374220a20202020202020207d0a2020202020207d0a202020205d0a20207d0a7d0a', 9, '{""}', false);
INSERT INTO driftmend.files VALUES ('mappings/order.versions.json', 'ee2c663f4009bf1575a98bd56dce8eaedb44cf08cd1607839625fdece06884e7', '\x7b0a20202276657273696f6e223a20312c0a20202276657273696f6e73223a205b0a202020207b0a202020202020226e756d626572223a20312c0a202020202020226174223a2022323032362d31322d32305430363a32303a32362e3130395a222c0a202020202020226361757365223a2022666f756e64222c0a2020202020202265787072657373696f6e223a20226f72646572732e7b205c22656d61696c5c223a2062757965722c205c22616d6f756e745c223a20746f74616c207d5c6e220a202020207d2c0a202020207b0a202020202020226e756d626572223a20322c0a202020202020226174223a2022323032362d31322d32305430363a32303a32362e3130395a222c0a2020202020202265787072657373696f6e223a20226f72646572732e7b205c22656d61696c5c223a20637573746f6d65722e656d61696c2c205c22616d6f756e745c223a20746f74616c207d5c6e222c0a202020202020226279223a202261646d696e222c0a202020202020226361757365223a2022726570616972222c0a20202020202022736e617073686f74223a202276312d36303336636666353838363236636639353032303966326230656361653739336564393733366265303530376532393033313735636161383766353765656462220a202020207d0a20205d0a7d0a', 11, '{""}', false);
INSERT INTO driftmend.files VALUES ('baselines/shop.json', '519c65e612193ece7dc880a9100dad4ac1921a9ff3ae34b8a0c0cf0ef36b8275', '\x7b0a202022666f726d617456657273696f6e223a20312c0a2020226b696e64223a20226a736f6e222c0a20202268617368223a202276312d36303336636666353838363236636639353032303966326230656361653739336564393733366265303530376532393033313735636161383766353765656462222c0a202022617070726f7665644279223a202261646d696e222c0a202022617070726f7665644174223a2022323032362d31322d32305430363a32303a32362e3139365a222c0a2020226e6f7465223a2022746865206e6577207368617065222c0a202022636f6e7472616374223a207b0a20202020227375626a65637473223a207b0a202020202020226f7264657273223a207b0a2020202020202020226d6564696154797065223a20226170706c69636174696f6e2f6a736f6e222c0a2020202020202020227368617065223a207b0a20202020202020202020226669656c6473223a207b0a202020202020202020202020226f7264657273223a207b0a2020202020202020202020202020226974656d73223a207b0a20202020202020202020202020202020226669656c6473223a207b0a20202020202020202020202020202020202022637573746f6d6572223a207b0a2020202020202020202020202020202020202020226669656c6473223a207b0a2020202020202020202020202020202020202020202022656d61696c223a207b0a20202020202020202020202020202020202020202020202022666f726d617473223a207b0a202020202020202020202020202020202020202020202020202022656d61696c223a20340a2020202020202020202020202020202020202020202020207d2c0a202020202020202020202020202020202020202020202020227479706573223a207b0a202020202020202020202020202020202020202020202020202022737472696e67223a20340a2020202020202020202020202020202020202020202020207d0a202020202020202020202020202020202020202020207d0a20202020202020202020202020202020202020207d2c0a2020202020202020202020202020202020202020227479706573223a207b0a20202020202020202020202020202020202020202020226f626a656374223a20340a20202020202020202020202020202020202020207d0a2020202020202020202020202020202020207d2c0a202020202020202020202020202020202020226964223a207b0a2020202020202020202020202020202020202020227479706573223a207b0a20202020202020202020202020202020202020202020226e756d626572223a20340a20202020202020202020202020202020202020207d0a2020202020202020202020202020202020207d2c0a20202020202020202020202020202020202022746f74616c223a207b0a2020202020202020202020202020202020202020227479706573223a207b0a20202020202020202020202020202020202020202020226e756d626572223a20340a20202020202020202020202020202020202020207d0a2020202020202020202020202020202020207d0a202020202020202020202020202020207d2c0a20202020202020202020202020202020227479706573223a207b0a202020202020202020202020202020202020226f626a656374223a20340a202020202020202020202020202020207d0a20202020202020202020202020207d2c0a2020202020202020202020202020227479706573223a207b0a20202020202020202020202020202020226172726179223a20310a20202020202020202020202020207d0a2020202020202020202020207d0a202020202020202020207d2c0a20202020202020202020227479706573223a207b0a202020202020202020202020226f626a656374223a20310a202020202020202020207d0a20202020202020207d2c0a202020202020202022737461747573223a203230300a2020202020207d0a202020207d0a20207d0a7d0a', 13, '{e5eb1fd24be037e73d47c71cfec1e48f4fb99487f49db97899fdafdff8374e1d,""}', false);

INSERT INTO driftmend.heartbeats VALUES ('pool-d63f107674fe3c2b45', '2026-12-20 06:20:54.559067+00');
INSERT INTO driftmend.heartbeats VALUES ('pool-b4e6231f9f9fb3aaba', '2026-12-20 06:20:54.559067+00');

INSERT INTO driftmend.incidents VALUES (1, 'f2f6b9a3-7f1b-4255-8a0f-c6ca203af743', 'shop', 'shop', 'resolved', '2026-12-20T06:20:26.244Z', '{"id":"f2f6b9a3-7f1b-4255-8a0f-c6ca203af743","target":"shop","state":"resolved","group":"f2f6b9a3-7f1b-4255-8a0f-c6ca203af743","tags":[],"openedAt":"2026-12-20T06:20:26.027Z","alertedAt":"2026-12-20T06:20:26.027Z","reminders":0,"kind":"drift","severity":"breaking","causes":["be0816ea053cd6b7:breaking"],"summary":"`orders[].buyer` in the response was removed","blindSpots":[],"baseline":"v1-301a413fad7f36c099d1544dc0ef9915003ae136a78ec7566ab67d1a25f57752","snapshots":{"v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb":["be0816ea053cd6b7:breaking"]},"resolvedAt":"2026-12-20T06:20:26.244Z","resolution":"approved"}', '5170a28251fbf40ae60f46556d43f0b76c620c9d0d6d7524e1f209276619b793');
INSERT INTO driftmend.incidents VALUES (4, 'b2c68e85-6c25-4c90-b123-f65dad522bda', 'openapi', 'openapi', 'open', NULL, '{"id":"b2c68e85-6c25-4c90-b123-f65dad522bda","target":"openapi","state":"open","group":"b2c68e85-6c25-4c90-b123-f65dad522bda","tags":[],"openedAt":"2026-12-20T06:20:26.355Z","alertedAt":"2026-12-20T06:20:26.355Z","reminders":0,"kind":"drift","severity":"breaking","causes":["61d7965ed4577bfe:breaking","1673aef20cde81ee:breaking","9ed73bd99f6d4d81:breaking","1f985a6601e7264c:warning"],"summary":"DELETE /depots/{id} was removed, and 3 other changes","blindSpots":[],"baseline":"v1-7432ce7fe5003706cf277c82be9af82e60574f49bef75628feed7f1410f98a57","snapshots":{"v1-ad2736a07730aa93406048868836ded60702e2534f2ced74ce6d8978c604dd0d":["61d7965ed4577bfe:breaking","1673aef20cde81ee:breaking","9ed73bd99f6d4d81:breaking","1f985a6601e7264c:warning"]}}', '3ae8c1012e7238742d2b2bf26bdde08633330e5a68263484db428e441fe20931');
INSERT INTO driftmend.incidents VALUES (5, '1fd134af-70df-4a5b-af97-67b4d903235b', 'shop', 'shop', 'acknowledged', NULL, '{"id":"1fd134af-70df-4a5b-af97-67b4d903235b","target":"shop","state":"acknowledged","group":"1fd134af-70df-4a5b-af97-67b4d903235b","tags":[],"openedAt":"2026-12-20T06:20:26.438Z","alertedAt":"2026-12-20T06:20:26.438Z","reminders":0,"kind":"drift","severity":"breaking","causes":["mapping order orders[].total:breaking"],"summary":"the mapping order is broken","blindSpots":[],"baseline":"v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb","snapshots":{"v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb":["mapping order orders[].total:breaking"]},"acknowledged":{"by":"admin","note":"looking into it","at":"2026-12-20T06:20:26.460Z"}}', '3412bf07e79c4217829815b75c98f735bf9900f05d4aec325b4c168d422909b6');

INSERT INTO driftmend.instances VALUES ('json-schema', 1, '{"premises":"b21b46561b98eb0128499c804a173249b95ecc89cde79c3d0b2b0844e7d7bef1","digest":"8cf417b803024a8b89d7a2bd497980bb494610ca20beeceed143f17855fa13ed","etag":"\"8cf417b803024a8b\"","declared":[]}', '{"ops":[]}', '\x1f8b0800000000000003ad50bb4ec33000fc1574b3831c3bb51daffc021388c1cfc685d851ec14a1aaff8e022a0b8c6c77d23d747741f2d038d592bbeaa6301b10d4665a80465bb7da8207c16bca7fc8b259ea541a34ce7d67849174380ca3a39247a6ac1392716fad64567ad5dbc1a8c10aa9a26232ba8352831cb861940b65150f7be0664fc1b587b2e506dd135853c35bca01fa82c9d4e9df9ae25ae65f7bec0734ca524160f6518c32d1f5ac63f4910acda8eec7fb918b2710e4f275504c6b6d776b38a7f08e2b414cd9a77cacd0cf2f04e998cb1afc37d91df507267723b359969be5fa0923796bb38e010000', 1, '4cb805c371e2dbb5e9192d7b4d607718ace522c7f2d55438b2f76ee4d88dffda', '{"digest":"8cf417b803024a8b89d7a2bd497980bb494610ca20beeceed143f17855fa13ed","etag":"\"8cf417b803024a8b\"","heard":"","outcome":"1cebed7b1e82f14d8326b137fcc804c505b31d58317d51b54e4f21029c3258e5","until":1797834025489}', 1);
INSERT INTO driftmend.instances VALUES ('json', 3, '{"premises":"205edd0c5065fb7b9b4af50ef3478435408ef9d8e6fb79df777940d1282b4a2a","digest":"98e6c5513ab2eeedcda579f62f91e0a99a5d6f5105654992ba642a60e1e678f8","etag":"\"98e6c5513ab2eeed\"","declared":[]}', '{"ops":[]}', '\x1f8b0800000000000003ad50cd4ec330187b15e4738ad2a44dd75c79054e9b38e4e7cb9ac192aa4987d0b47747050d78006eb62cdbb2af881e1aa79213184a3595a05197b554f260788de9af9ecc5ca65ca171691b454a0cd292b59e0b1942df8931f8de8461dcd9e03b1a941c83e49c7a21ad72ce19493bc33bd1063bf4b405aef644ae3ee53555e896c19a426f3111f4159329d3bf3585259f7f87d80f68e4b980c16c6b0417aa694523f833575a70dd8e8fa3547b30a4fc7549884ba90f0b5d22bde3c61062f2311d0bf4e185211e535ec87f93cd517e6074777236f37cb7dc3e01d45e15d879010000', 1, 'cf8c89165f460adb6a2ca291baeb41997434e85a977b7674c0b72cd54fb63757', '{"digest":"98e6c5513ab2eeedcda579f62f91e0a99a5d6f5105654992ba642a60e1e678f8","etag":"\"98e6c5513ab2eeed\"","heard":"","outcome":"9157d0c7802e108a89eed2a2d6a3cf72a4e91137bfbd53fd86aef4beeca25c88","until":1797834025585}', 1);
INSERT INTO driftmend.instances VALUES ('mcp', 5, '{"premises":"1217f936ca5b0ac0f875e74a644fd478b90985ac2114be566c95b942d2d67f8d","digest":"7f3482cdde617ab19c6ac0ef9846a88475241fc0eb48c5645ab3037d1ebebe23","declared":[{"key":"locate","subjects":["locate"],"origin":"contract","successor":"track","links":[],"evidence":["Deprecated: use track instead."]}]}', '{"ops":[]}', '\x1f8b0800000000000003ad51cb6ee32014fd15ebac4965b0836bb6ed2774d5511604ae139a042c5f9c9951947faf705aab9af5ecb807ce3d0f6e081e0617374280b3cd04833ccd9cc943e014e28feb68473ea60c83abdc74b2d75a0f8d96be7524b7d4347da7ebae193adf59d55227c9f967ed5bafb68dd2ed50ab766fdb67d7bbbadddab270de7f90cb2f698e19a611d85ba673880473c3d1f2f1bf290d53baac39f67f61904686802d6154adf446aa8daadf6a6d546d64ffd437fa1d02312d850c61e25c4d740df41b778121441fe281617eed04c221a689fc63280c5e8fc12dc3edd1b2d3d2d78a06bd6d7fc487c139b9d2fc0a15ce37b8fbb7275900e788394dcb67597782c039c4d397f0ccc5cd60cf4c02740d9ea2a3c5469ac221c46225c542cc10c8f4a77878a571a2a2e84d353355cbde2a44ce64fd13ee3b810b31db03ad86abc0955f698f27761cbf9bb97f02af95583c5d020000', 1, 'ca1bdab1aaf73c2cd728d24a3bafc03cd19f618d0126dc83f587d7be922c7b1a', '{"digest":"7f3482cdde617ab19c6ac0ef9846a88475241fc0eb48c5645ab3037d1ebebe23","heard":"","outcome":"5ce0c0302a695603c02931793f7d1d7a239f19df9ff6aecb6cd1ab1687c7ff3d","until":1797811200000}', 1);
INSERT INTO driftmend.instances VALUES ('crm+acme', 4, '{"premises":"e30f2f3290792b6c2c304f93b15581d3b4ba7f9cf7c892e896286bee44c66e19","digest":"6b8704e4b349448f50d1c1b9c9429c82356c75eda165cd5808e530097b333b1b","declared":[]}', '{"ops":[]}', '\x1f8b0800000000000003ad90c14ec33010447f05cd15076513db24bef20b9c401c6cc76edc123bb29d2254f5df514045e2ce6d473b6f57331784090a362ff7da2e0e0ca5eaeaa050f356aa9bc0700a71f71c4b8afb3eeab5cca942e14c8d203e0c5270cbe5a82d75bce5421a6938c976e8a9f782c8f67dffe89d31c64a2f494b41e44818eb05df0f6ee6e86c7d4a5bac50c4607471ef213aa80b665de67ffbe4735afe86359f50486b0183de13756d271bea9aae7d6ea5ea5a45e3c3d8cb1730c4f45d8b0fb9d4bbeccec17de0cae0439c423c14a8d73786708829bbe947ec44f91d83bd8945afeb0db97e01ff2ed49b81010000', 1, '2f3678143100503c30acc496b50d0ed45420cb92622da3f5773dc05011ba8658', '{"digest":"6b8704e4b349448f50d1c1b9c9429c82356c75eda165cd5808e530097b333b1b","heard":"","outcome":"c9ffefb4e4dec42bd34c4ce0cf8fe1da935257107a5eca4cbf8761378c24366d","until":1797834025724}', 1);
INSERT INTO driftmend.instances VALUES ('document', 6, '{"premises":"23848c0393cc42e60ba4ebde67c2097598703bba6c388b618cf39a9f14dc6f92","digest":"d7447b3d371ba736629bd3f330957e40948aed4f04986f17307bdf4fc481ac09","etag":"\"d7447b3d371ba736\"","declared":[]}', '{"ops":[]}', '\x1f8b0800000000000003ad50cd4ac430187c1599732af9b1ed26575fc193e2e16bf2751bb54969d21559f6dda5ca0a7af63603f3c3cc1931c02164bfcd9c2a044aa5ca70a8eb562a0708bcc6f45793682953ae7038a966b43ed83b4986880e4cbe6d59b12765bb512a32fd18586b4f43dbb7d2903f984149dfb3b65e5b6974bf076ec30bfb7a9fb754e194c04085df6262b833262ad3bf358d6b9e7f8f193ee090970201da1769a9bb46e946cb07d9392d9db2b7d6748f1048f9eb9a31aea5deac7c8afc8e8bc0185388e958e09e9e05e231e595c337d91de507467f25332dcbd572f9046d500d5585010000', 1, 'fe7636bb3a0cbc97862447b96e3e9666ec43efa35462c23cb05b2dc19a99a3bb', '{"digest":"d7447b3d371ba736629bd3f330957e40948aed4f04986f17307bdf4fc481ac09","etag":"\"d7447b3d371ba736\"","heard":"","outcome":"6a5d13bcd19b74cf1281fa67b4132ec582c66ea2f608260a0b6d8e41c66c999e","until":1797834025740}', 1);
INSERT INTO driftmend.instances VALUES ('graphql', 7, '{"premises":"09d328915b6ffe8ff96807fa1513c3c3feb1b10beb9a29e7c056e2c8c8d95510","digest":"724047c8d303a372cc4f25618b7f637ccca206ab845a639374eab18c28a27f9f","etag":"\"724047c8d303a372\"","declared":[{"key":"Parcel.label","subjects":["Query.parcel"],"path":"Parcel.label","origin":"contract","sunsetAt":"2199-01-31T00:00:00.000Z","links":[],"evidence":["@deprecated: Use id. Removed on 2199-01-31."]}]}', '{"ops":[]}', '\x1f8b0800000000000003ad91c16edb300c865f45e0593664d971639d5aecbac33674970d014a4bb4a3d5913c49c9160479f7414eb726c50e3b0cd04104c99ffc7e9ec01a5030069cb7df27e0101326020529ec6322031c9ead7b53e2708e5b9f40c1a12a56bdaed68d462304ca3551d7d2baad07ec3bd9cb5a0fbd6ceb95d0a61775439a905aaa85e8da86a82243775970df7f239ddef9bd4ba02a0e3d469aac235027d862dcfeb74943f0bb1b96fe080afc1c8103662029645b54b290e251b44a0a55756557b75f8083f38b31830d31b140074b3fe0cc61b0ce583746505f371cece87c2073097247fcf3b57a094e17c7d1ac9a1a8dd477dd9505a0e0e39ec2b19c31689a5e13b9f336b5f98b6f33a6ecd587a5a29cb07f917091d2c38257755d21aaa2ae1e8550cb2b851019cfe031bea721816ae5ba6d384cd63dbf6cbf8f1969c02912073a58434ed3c2e2831dad0305dabb145027e090e8679e756f680ea4319151ec7324664dc93ed1ce1fc830efd8eb2ee53f2e79de70d8518c38e6433c5d633e313fb06b7fd84530de4ee2cc3ab6f0b1cc7b51c479fe7dc0f32f3ce10a7e10030000', 1, 'f0993daeae0580ca108c8a033761aebb787b6ca1cefb92ab997b0a27c7fb63fc', '{"digest":"724047c8d303a372cc4f25618b7f637ccca206ab845a639374eab18c28a27f9f","etag":"\"724047c8d303a372\"","heard":"","outcome":"a0377c41df131a67cd7a7cafd90fe999f2474cc935a182c5dbfd9aa44052c75c","until":1797811200000}', 1);
INSERT INTO driftmend.instances VALUES ('openapi', 12, '{"premises":"301fb5bd5e3e389edc8d147692e8bb72137bd2532ef3d221c4f45692e329f6e1","digest":"60735e0bc7186ad65739e041ef1dea05a22d81ef67568424bebde239656699c6","etag":"\"60735e0bc7186ad6\"","declared":[{"key":"GET /labels","subjects":["GET /labels"],"origin":"contract","sunsetAt":"2199-01-31T00:00:00.000Z","links":[],"evidence":["x-sunset: 2199-01-31"]}]}', '{"ops":["61d7965ed4577bfe:breaking","1673aef20cde81ee:breaking","9ed73bd99f6d4d81:breaking","1f985a6601e7264c:warning","1af38c9ec168b6c1:info"]}', '\x1f8b0800000000000003b5954b6fdb381485ff0a71d752433d4c4ada1533c16cbacc6ad2604a9197362712a921292786e1ff3ea0ecc676ea00eda28016125ff79cef10577b300a3a70135a3119c8204411113a50dee8880a327836f6dd122ba6b071113ad816b95025af98a09c575488b6aa29a375d3b0a6a99842c528a72596abaad6a544c56b894c352d6f24a3b55234550873ff2fcaf8879b6d84aecca01701076311ba3d6c44d81c2bf1ba2a25728d2b4a2b4e99d425e7b2297b6c856e4a6474c56b5db73d6abe6265a31115d7455d50dd3662c52103eddd78e5a5df2d9f013210c950494b9617655ed207caba927645fba9add8df9081750b186d7c88c4e3d6e00b1c32d0c62a63d701bac7fd11262b146fd90a55bde2bcd70819f879487b4f46738fa3db2e70036ed19b9854f41ec5b3b1eb33907426fc79ffe5fee19edc299c5c0c777ba30ef0f49e5991c188218875aa7263077911817caf7ac84e420bc62b81baa4526153e0855063a739e6d2d910bd3036e6d1ac3711ed4f6afeebfe81dc4dc24b1cc24db18393221a67a183ff66f43bc8601231e53c98d144b8b4f36d19fa468c25718364594f3622104142f44646f46414af669cc78e9494921ea518911494a680513b8fd09594662074440f5d41e91b831615af7ad5b69aa95a35c599819b6382a00d0eea9712fb15f749afc730391bf00c217a21d3c1ff48a7f01ac6d5d41b94cb63aeb23e03d843dc4dcb258c3e693e9caf816e9b95608c16c84b56cb1f10a09dc77c2b861973a1d47b0a2fc2dbdf01e1d889aecc2f43b74d8f6247ac7b2162088ef448bec2e042fc0af096fae332024f67df42578d6c5116ace999fc28fa1b968dd5eef7856ee7b147ff41ecc7c98f83ffaef664fac7d49f32306beb3c2ae81e9f8e6d2dbcbd1a89179d8caf56056b79cb55c3ce7ea13bba1d449fccdee0709ab98521cc3660fcbcf4daa26d735ae455f14069b73c9f28a5a9d72ab10b5f5047e858d9b03a83c1d8e793ca3924e9d1cf98016e8d422b7191ecbc599bc4573a9b78a53612f135957acd8f753b722e0a3f2726013b0771618f1c7707e2ecc5a9594a66114d9289e376314da75fc4d3e17f9aa1228272070000', 2, '488d8ec7a145b5649e0b8cf50632eaed253d34f39baffb44a21cba4d08925a59', '{"digest":"60735e0bc7186ad65739e041ef1dea05a22d81ef67568424bebde239656699c6","etag":"\"60735e0bc7186ad6\"","heard":"","outcome":"517c66d47b5c5fe8c137f47fc9d94ee31acaf7ef5eca632eb294347ce9d93d9e","until":1797751226355}', 0);
INSERT INTO driftmend.instances VALUES ('shop', 13, NULL, '{"ops":[]}', '\x1f8b0800000000000003ad54c18e9b3010fd156b4eade4640d04127cadd42fa854a99b1c067b08de808d6c937415e5df2b43926dcfdd1be3f1cc9bf7de982b180d1242e746e01022460209da9b3692060e276353fe2d389bf216c7d0b90812ced9aa1245a5dab6dcedaabc526d5d8a5cd46dde085248dbba205d6f8baa21518a2de5b528b26da91077dbb6dc12e926359c9a3752f19b9b6c0499716830506f2c81bc4287a1fb34a4d6bbe18368f30e12500f26b1c2c4271779b5caf2552e7e884ae642e6d53aabab5fc0c1ba5994d811b37461a1c391e0c6a135561b7b0c205f0f1cccd13a4f7a095249787e1af508061cc77bc9152c0ea9aff39afc87168f939086367dbaf1a87a9913eb640646040eda7852d1389b8aa6384ef16ee2144082a7118d9f6da4dfa3a710ee37e7f6eb2bdb030d68fa3d48a6a610dd407e3d9f70b6071c922929f725ba883d7b6199105fd96d9f34236de2c2e2be219335097cf12ee3a05c3f0d16e4a67c6a3fb7010ed181847f9a02074f18e6e94c644773a6c092deaed7ec8cfd44cc58b661ae651bb690629e94f33ac0edc041a1d546e353f3c6139e96f1468cdd93f3eb61fd184275688f34e3850522b00bd9c8d2b00c1b3745b62bd679c9a27b8679c919067631b163685decc8b33bf145fe8479570e0efcc30119fd44ff4972b227eb2e76614867a3c92a5a6ceef17db6f981f7ddf94f7b38aa237522fdd3cc3a061cc69e96ddfc7bfb47ef4617b04f3f8f0de602dba22936cd465425dc0eb73f19a6c7c767040000', 5, '3b224e622078446b956f2fe02f316ecb8865413e30b82cbe6a323cdd64207e60', NULL, 0);

INSERT INTO driftmend.migrations VALUES (1);
INSERT INTO driftmend.migrations VALUES (2);
INSERT INTO driftmend.migrations VALUES (3);
INSERT INTO driftmend.migrations VALUES (4);
INSERT INTO driftmend.migrations VALUES (5);
INSERT INTO driftmend.migrations VALUES (6);
INSERT INTO driftmend.migrations VALUES (7);

INSERT INTO driftmend.notice_books VALUES ('json-schema', '{"sightings":[],"told":{}}', NULL);
INSERT INTO driftmend.notice_books VALUES ('json', '{"sightings":[],"told":{}}', NULL);
INSERT INTO driftmend.notice_books VALUES ('mcp', '{"sightings":[{"key":"locate","subjects":["locate"],"origin":"contract","successor":"track","links":[],"evidence":["Deprecated: use track instead."]}],"told":{}}', NULL);
INSERT INTO driftmend.notice_books VALUES ('crm+acme', '{"sightings":[],"told":{}}', NULL);
INSERT INTO driftmend.notice_books VALUES ('document', '{"sightings":[],"told":{}}', NULL);
INSERT INTO driftmend.notice_books VALUES ('graphql', '{"sightings":[{"key":"Parcel.label","subjects":["Query.parcel"],"path":"Parcel.label","origin":"contract","sunsetAt":"2199-01-31T00:00:00.000Z","links":[],"evidence":["@deprecated: Use id. Removed on 2199-01-31."]}],"told":{}}', NULL);
INSERT INTO driftmend.notice_books VALUES ('openapi', '{"sightings":[{"key":"GET /labels","subjects":["GET /labels"],"origin":"contract","sunsetAt":"2199-01-31T00:00:00.000Z","links":[],"evidence":["x-sunset: 2199-01-31"]}],"told":{"755169797d86":{"notice":{"id":"755169797d86","subject":"GET /labels","subjects":["GET /labels"],"subjectCount":1,"sunsetAt":"2199-01-31T00:00:00.000Z","daysLeft":62864,"links":[],"used":true,"evidence":[{"origin":"contract","text":"x-sunset: 2199-01-31","sunsetAt":"2199-01-31T00:00:00.000Z"}],"message":"GET /labels sunsets on 2199-01-31, in 62864 days"},"severity":"warning","misses":0}},"nearestSunset":"2199-01-31T00:00:00.000Z"}', '2199-01-31T00:00:00.000Z');
INSERT INTO driftmend.notice_books VALUES ('shop', '{"sightings":[],"told":{}}', NULL);

INSERT INTO driftmend.outbox VALUES (1, 'msg_7c2e9428-81be-4475-887b-21b2d00311de', 'ops', '{"type":"notice.digest","timestamp":"2026-12-20T06:20:25.548Z","data":{"target":"openapi","severity":"warning","notices":[{"id":"755169797d86","subject":"GET /labels","subjects":["GET /labels"],"subjectCount":1,"sunsetAt":"2199-01-31T00:00:00.000Z","daysLeft":62864,"links":[],"used":true,"evidence":[{"origin":"contract","text":"x-sunset: 2199-01-31","sunsetAt":"2199-01-31T00:00:00.000Z"}],"message":"GET /labels sunsets on 2199-01-31, in 62864 days"}],"noticesLeftOut":0}}', 1, '2026-12-20T06:20:24.767Z', '2026-12-20T06:20:25.826Z', NULL, 'openapi');
INSERT INTO driftmend.outbox VALUES (2, 'msg_9dfdc4a2-09e5-4656-9f73-485fd47dcb9e', 'ops', '{"type":"target.drifted","timestamp":"2026-12-20T06:20:26.027Z","data":{"target":"shop","incident":{"id":"f2f6b9a3-7f1b-4255-8a0f-c6ca203af743","group":"f2f6b9a3-7f1b-4255-8a0f-c6ca203af743","url":"https://drift.example/incidents/f2f6b9a3-7f1b-4255-8a0f-c6ca203af743"},"severity":"breaking","counts":{"breaking":1,"warning":0,"info":1},"snapshot":"v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb","mappings":[{"name":"order","status":"repaired","evidence":"replayed","proposal":"62e30ce83ffff2d5"}],"findings":[{"id":"be0816ea053cd6b7","rule":"output-field-removed","severity":"breaking","subjects":["orders"],"subjectCount":1,"location":"response","path":"orders[].buyer","message":"`orders[].buyer` in the response was removed"},{"id":"15b4e2f182578a2d","rule":"output-field-added","severity":"info","subjects":["orders"],"subjectCount":1,"location":"response","path":"orders[].customer","message":"`orders[].customer` in the response was added"}],"findingsLeftOut":0}}', 1, '2026-12-20T06:20:25.987Z', '2026-12-20T06:20:26.051Z', NULL, 'shop');
INSERT INTO driftmend.outbox VALUES (3, 'msg_2396b2d5-4369-4880-a7d1-fd592bfbabe6', 'ops', '{"type":"incident.resolved","timestamp":"2026-12-20T06:20:26.245Z","data":{"target":"shop","incident":{"id":"f2f6b9a3-7f1b-4255-8a0f-c6ca203af743","group":"f2f6b9a3-7f1b-4255-8a0f-c6ca203af743","url":"https://drift.example/incidents/f2f6b9a3-7f1b-4255-8a0f-c6ca203af743"},"severity":"breaking","kind":"drift","summary":"`orders[].buyer` in the response was removed","openedAt":"2026-12-20T06:20:26.027Z","resolution":"approved"}}', 1, '2026-12-20T06:20:26.221Z', '2026-12-20T06:20:26.264Z', NULL, 'shop');
INSERT INTO driftmend.outbox VALUES (4, 'msg_af5417fb-a2b9-44e3-aa79-933db6b5ff6f', 'ops', '{"type":"target.drifted","timestamp":"2026-12-20T06:20:26.355Z","data":{"target":"openapi","incident":{"id":"b2c68e85-6c25-4c90-b123-f65dad522bda","group":"b2c68e85-6c25-4c90-b123-f65dad522bda","url":"https://drift.example/incidents/b2c68e85-6c25-4c90-b123-f65dad522bda"},"severity":"breaking","counts":{"breaking":3,"warning":1,"info":1},"snapshot":"v1-ad2736a07730aa93406048868836ded60702e2534f2ced74ce6d8978c604dd0d","mappings":[],"findings":[{"id":"61d7965ed4577bfe","rule":"subject-removed","severity":"breaking","subjects":["DELETE /depots/{id}"],"subjectCount":1,"message":"DELETE /depots/{id} was removed"},{"id":"1673aef20cde81ee","rule":"input-constraint-tightened","severity":"breaking","subjects":["GET /parcels"],"subjectCount":1,"location":"query","path":"limit","message":"`limit` in the query has a stricter maximum: 200 became 100"},{"id":"9ed73bd99f6d4d81","rule":"output-field-removed","severity":"breaking","subjects":["GET /parcels"],"subjectCount":1,"location":"200 response","path":"tracking_code","message":"`tracking_code` in the 200 response was removed"},{"id":"1f985a6601e7264c","rule":"output-enum-value-added","severity":"warning","subjects":["GET /parcels"],"subjectCount":1,"location":"200 response","path":"state","message":"`state` in the 200 response may now also be \"lost\""},{"id":"1af38c9ec168b6c1","rule":"output-field-added","severity":"info","subjects":["GET /parcels"],"subjectCount":1,"location":"200 response","path":"tracking_number","message":"`tracking_number` in the 200 response was added"}],"findingsLeftOut":0}}', 1, '2026-12-20T06:20:28.372Z', NULL, 'the receiver answered 503 Service Unavailable', 'openapi');
INSERT INTO driftmend.outbox VALUES (5, 'msg_2b5db162-2518-4c99-bde2-7794664e358e', 'ops', '{"type":"mapping.broken","timestamp":"2026-12-20T06:20:26.439Z","data":{"target":"shop","incident":{"id":"1fd134af-70df-4a5b-af97-67b4d903235b","group":"1fd134af-70df-4a5b-af97-67b4d903235b","url":"https://drift.example/incidents/1fd134af-70df-4a5b-af97-67b4d903235b"},"severity":"breaking","mapping":"order","proposal":"d4a20af3b34b4065","file":"mappings/order.jsonata","status":"repaired","evidence":"replayed","breaks":[{"path":"orders[].total","change":"its values went from about 83.25 to about 8325, as with another unit","outputs":["amount"],"repaired":true,"reason":"it gives the old value in 4 of 4 paired records"}],"breaksLeftOut":0}}', 1, '2026-12-20T06:20:28.453Z', NULL, 'the receiver answered 503 Service Unavailable', 'shop');
INSERT INTO driftmend.outbox VALUES (6, 'msg_841e514e-f89e-41d5-89f5-0f75da754e22', 'ops', '{"type":"incident.acknowledged","timestamp":"2026-12-20T06:20:26.464Z","data":{"target":"shop","incident":{"id":"1fd134af-70df-4a5b-af97-67b4d903235b","group":"1fd134af-70df-4a5b-af97-67b4d903235b","url":"https://drift.example/incidents/1fd134af-70df-4a5b-af97-67b4d903235b"},"severity":"breaking","kind":"drift","summary":"the mapping order is broken","openedAt":"2026-12-20T06:20:26.438Z","acknowledged":{"by":"admin","note":"looking into it","at":"2026-12-20T06:20:26.460Z"}}}', 0, '2026-12-20T06:20:26.464Z', NULL, NULL, 'shop');

INSERT INTO driftmend.secrets VALUES ('secret/crm+acme/token', '72cd6e8422c4', '\x29a54a0c34d5541fec7a2f7a24ad96df358d7b4d012a407de113cf5a8af15baa599e7bcf8c5f86af890cccdd96c4caef68b122');
INSERT INTO driftmend.secrets VALUES ('daemon/calendar-token', '72cd6e8422c4', '\xa8a550d4072444db363c86131af933dfa997c1a41702f6bf5cac2afae37857947a097d20c1d83792ffa99cb711de12ca46f0c61d4aa4e389e7eaf249b68d99b84f19a6263a50bd06d0');
INSERT INTO driftmend.secrets VALUES ('daemon/admin-token', '72cd6e8422c4', '\xd1a2047290dafe75a224431c35491eeda72d0d374d62721a2358f03a50563f7328c81158ed767bdf61487e50d445c7bcab297bfd687a75956ed3c91cc2f532c3fe2ec2e4b037a45c73');
INSERT INTO driftmend.secrets VALUES ('samples/shop/order', '72cd6e8422c4', '\x764deada1a84ed6d1138c9ea8490189a56df077c7b73af41f7570f0e98c9870d73614b613b65b9f752df50783fb07f93caf3194b71a24bf314463ccf1249a7eb3cad9b1c93afce0889c2f9cb332e9dfb2eb0e8c32895156fd2b6cd6467071a230a343189f32a150abd774c989b12063944641efb4b9a9327b36ce964a134ee71ee76a858fd90d97a800fd64eaa4f200a066828adabd2994bb5b4f3ac4b5c5c6f8c094d675dca86e203d27cc7e6d930afdc60123cf7250e2495ca6112b81d7db35384df73fe22240df0848d3e454598b2ce0b0773a342707d4c96f9b8a0143928f9702401475192e1cfe16cd0467d595fccc4a502ad86a3402710bc55a3447bf5167560701450cd1c19ea7c23c30527754ed6805ef9962cb5a715c36bb28a56658fe5fc34b69b9eb52a37e7cd8215eb7d29fecbddb909a972a4899175331d1baf3bd3d71c3eca696896fcec352bcb0c4f8ebc21cd2153187d285a2056b617fc3aa0544910b25d707a95c6f543ac9e225ab59339224fd7cea7869c1441f4f8c40b871dc71d45020bd697798ec678ab0a6a1e2bf5dfcd356f799cd63856005be4998c954f88593eb40808d3492e52cf3b1ec58850eaf1c187d85e4bd4ab84cd88924ca2622c9754a5bfd25a3c2987222f660a0a91ea36484229ee45713f5f316097ae1f59b95f30ea592240e7dec670a08a10a61e3d21c7eb23e68dacc6b5550529a78de91668cacc414cfe9cdf285a6a4ec98c2a290eeaebd4f3630bcd2005662fce20454a071675f55d5211eae6bb985f38605fcf17c5d9450aad896a8c4719fe01c92df459b26d87d911126dc42d67a9f36e490ef1e9ea756189715035b70f6ac30dcbf55b82adccb7d1cafd');
INSERT INTO driftmend.secrets VALUES ('proposals/shop', '72cd6e8422c4', '\x9d59f9826eb0c236af56f4d0fa33f3f7d6c59a51ee2cba58d58a90be9df7e3ca689a8529b6a374c320f4a6524ee3b8c2a6aff6e6680be569131cbfddfd3ce00dfa134ebff7a37cd11912b56cc7df74f01cd164f93d52601194eb71a9da135906a95539edd8ea507445fec69cc642443c02bd903ab080e2ed0b672a0886ffa01d88ca28163e473592e5cdd29668f9afa01942e2a0279d6e5ebf2045bbebf08a9a938f175b3d33ce6f652ad2ef9c0ea97c4e68347fab4cc34ece815f09c2987811b8c62a39e2c97ec5ced41058e0bede08f2fad39dd41809f3fd3b89bb4f45a8d6b1a92672e6229cc77c56142c250be7dc23cb12d2f633d08801dd875b478f363e5222175567c205aa2d72a3d59a21ee1ebea60bd10842baa285a4d978e8d568ddc35aa9a0fa7ec6323fd163c1339674f092096fdc751f2ea345e650efbe0cb78a8bec307c532dd855026d256ef00cd98643eed76e47c81235f5522363f82978e3de78f6a272b938e6d3ca6b3a1b930d89e69c29c982f17bce90e13d1fe2ef965958a7ed7b3e235c69985cf025b2e641f09b0626fb6d52e850c728d3e7e13360b06ea1488931dfa20c1ddf68899f4983637ceb63f25c9858e36eb0018e293c86346636630fba943ef1162e9fd20feff4bc4ebd881ac02f523f0a22edc88a59e8942742cb89026c3ca09b36aa19c78efc447ec4ab2519a78a26fff3039dbccdeb4923db79ef6bcdaff64e375d40fe9c11ae9f707a8920bda81f70fcc3b5055587229a385e4aa61817a92f668ba85c2d2e75b8995b62ba84e80253cf04bd78cde3bf639574cc030d7aec1c2d40997a8e69ed85e3747e0b17cf5e8bbdca53a7ec2c2478616e16dee31c5b7744938371a78f89f111ce10823b3bea3495386b4fd87f2aadbce3f7bd57a20a8faf3cd783438b1402c29afbcc99c3c22a38a8a7ff95d4e5f52b5e406f8f1979c99276b1246c4f1078829bd773a8a0bb837877317ffe1c5fc82e5eb7701c04ca76a050ee778a035e87ee183765acaf7f1173c81950cc13215d587816e4143ce7dd23a544c3ab8ef6aed8e35dbe88336651e056aba402de26ed2ec28db4f502cc47ad5a73951dedbe7950252003dc1ca134f6f533b6e97110bafb023394ee2e0dab19f8e4ea3b7eca06f9e5488c155258657a696b62d207358e469bbf84f7f9ef064fd630a601b9216641035c4472b8908313868e290b50ac49d147d896c64a19fc9a0bc2e2ea5440f9ae00496364a68a08e50c2fccd8d5f311ac98c5e764312d6ab399fdaa4609fbc3a779b8fcec5bdba892f633f56354920a031b27950b8e20083923f5068042a30b4da1ec33b182f683ea1aa3411b398f59ffaaf1d252a112dbe55d56326fd300e7a0e8e60641620bf12899fb475daf8ed7a45e7f3d32c652d89c945a1918830302f1d9667e0f3e927cf3e0469dd8a86e20b81c6646a59fe8fa61994e6772c745a16302677c3fe48421512337de5dbe7d3364c002addda3a1edda0474a31de8583d546586cb5c75efb46fc7dd1e86f18535e109d95a51e54eeabfbb8c60266a6b73671c4e42fa09eb4d9a1bc10fe5de2f7c451426c77a83ec94acbf2665d33ea7733bad35f9ec8417d77e6b69184b547322afb6598683526662ea4271a01ec5c9597a0dc95cace16bfa8e7cc6d13e404746d627612ed019be97a5b38bf8017471a527a45f5f4a56af230b18d365a8d8c359cbfb8fdcde238c21d4c40582a5b88531c4e634c8bfd1a9fbfbe2236e03c813208774acbdee2c7e9cf8c1c540c297faf61a0f85d89e05b5eab9ac28277e950ca590d917b37b2c2aa9a532e950fcd6ed19b20f8e97aca59f7d6ca34d000ceddea42217df015b50f1fae186add1a24583b79a2dc1f6cf9bfa5376909f7505daee15a101a70e44cbd6d16fd6cfae9e3e20930bb3c30545bd0949cfd89d2bca769998ef35d501d80e01063dda913c8196b8e46cf28f1ce42bac969de72d8a34eac88cd0456e571499c318d9f912809bccdf16466b5be25c6869c01ed8e86b1bdffbbf571040f86950623e591a84379f5dcf91098b8377ba5b8d48687a86d640aab0dbd372602277e7f8f3be0fb229dbc3adf570c1');

INSERT INTO driftmend.snapshots VALUES ('v1-a6a704549c073f28bc6723dbb72b7d81b4a84b678f827fc5884743a20368b83e', '\x1f8b0800000000000003658d4d0ac2301484ef32b84c4ded4a72066f202edae6994469129357544aee2e81520a6e66313fdf2c783aafa1f0c8c13779b434f510188367f20cb5e0b09a0a96396625e5ae7a0cc9489dfa3bcbaeeddae6d4c98dc1df485008c3834686404c21526247b9629daeba763227e70d8ac09b9cb1bc8bfc3c0d946ae403d3ff4660ea3f17f2862dd4b92d4520d16b768934d4b5de6cd015712be5078b3fdd74f6000000');
INSERT INTO driftmend.snapshots VALUES ('v1-7432ce7fe5003706cf277c82be9af82e60574f49bef75628feed7f1410f98a57', '\x1f8b080000000000000385524d4fdc3010fd2bd56b8f59922cbde01bea1fe0be5a55c61e1643629b9949058af2dfab499602a5527db1e5797e1f339ef198728443a9947d4d68104a56ca0a37ffb974b8bce82f3a3448f9ae5845930e04871bcf810641835fc4924a86438fa541f57a2f866ceb19e2669c68a5ad9efd484a2c708719d98f4635a431e92a0187a789f8050d24dcd3e857c5976aa894954ec46830fae7344e23dcbeeb96e5d880496ac942abd4beeb6c8b248153d5cdd9f597cdccc794bed621056f98f6410c38bfd3fdc6740787af6d28632d99b24abb55a5ddd263d9568376f0b71fa346aa4cc12b4538e5891a3cef64ca6255ecfbabab5dd7ef2e7b7c72fffdb3fb1bb6f01167ad48b5a8b4738acb861d48c94eff67fa311439132dd68ad7606fc9d7e339de5bf3cbed03059b51e55289356d1a29bec38872ca27fb02ca3e3ca67cfa194aa47f2244fd6699b20df200b1911ccd14d3d394d8da7630febfd95edf1ed70cbf018d742312c6020000');
INSERT INTO driftmend.snapshots VALUES ('v1-6e6273bebbd023ff5429fd5af798bfd4e7639f300e523b6ccca3e8a0421fb75e', '\x1f8b08000000000000036d8c4b0ac3300c44ef22b2f4a664e7dbf8a3b64a13c9d8cac284dcbdd8290143b51ae63dcd011fe2081696220c0682b0222bd803caee170c5a5a9e7af176095bd09ab0d7d20db08fd3c093708dbd8d98e47abb4597b3ab97478a5bf9bb320f2b140789f7cd636ed2692090d68116cdc4af1f95843c502fb2a2e38eeffb024beccff3fa000000');
INSERT INTO driftmend.snapshots VALUES ('v1-719666f361d4ce15e33976073f7d7a24e71ecd86d4d253264f024ba48c9c045a', '\x1f8b080000000000000395914f4fc3300cc5bf4ae57386b64920943317ce4c5ca61e32d740589a04c79d84a67c77e456ab181ca037ff79f9bd27e70c471f3bb0d063060398a25014b06728c427e2c7f892b48bae27b0901d238502064ec4c5a7081636500d644e923085e779bc5d6f6f57ebbbd5e65eb92ebb830f5e3c15c5494a418b5acda5decf26e8225200033ee6419ef08d7a373efaccba4e87774281d133135f90befba629c23ebe82e2993e06cfd481ddaba6add5cc4e21a11302031d15649f658afe409949379d6d86428db0c363e3631172ddcdc260d711aeec47ee2ff79d4e4be39ae9d84bfdfe7f0803699005e0227aac3fd993acadb51d017d16fddd5645250d8cf4a3dd519f8393695ceb17258edaf692020000');
INSERT INTO driftmend.snapshots VALUES ('v1-51488654c469ac1240456b6b41608313f511c3337febbbc6f61a6511e15bcf54', '\x1f8b08000000000000038d8c410ec2300c04ffb2e748148e79071f7013235cda248add4355f17794b602212ef8b4f2cece8a87a4088f41738243c8c93819fc0a9dfb818369cbed4d4756239b15fed2750e1347a1eb52181e54ca28814c723a1d3abd53ab56d852785be74d0a7f7e3adc84c7f8e37fa3542b2d3b29c693fee191f805a579eab936e8732f404765b6f2000000');
INSERT INTO driftmend.snapshots VALUES ('v1-f9cd940a3aaa8eac55e1eca196f01a37fde22cab57503ac83b10c7e29c290327', '\x1f8b080000000000000315c9310ac0200c05d0bbfcd9c1aeb98dd5d0866a02360e45bc7b717bf0261ed10242b13c1aab23209bfa164d74bec41404b5ee3702aa34f1775749523fd011e30a38d913c8fbe0b57e772fd9ac53000000');
INSERT INTO driftmend.snapshots VALUES ('v1-5bc184cad00a28ee96e863fab92b23cfb26350cdb034eceae6e300964ee1ede7', '\x1f8b0800000000000003458eb16ec24010447f65b3154806e1a4e22a0a52d02012920a280edfc89c72accd7949842cff7bc4d9886ef55633f35afef1e2d870196d7dba04ceb8a84421caa6e5c605363bd65b0ddad8582050cb1913796768b57c4977b04704435b8d5e4a5a38d4118555b851846d2a31b4e7ef06e4dd943e71ae7ee1a8127acde7f3c92c9fbce5d33d8f53530371888faa1ea955dc895524f0075f9ed4d04af43edf71c69cf5861f57c4db205827dbd1e0393683fe3301b99efbda21b17d5f7fa5f7a1ebfe01baadf1ba16010000');
INSERT INTO driftmend.snapshots VALUES ('v1-301a413fad7f36c099d1544dc0ef9915003ae136a78ec7566ab67d1a25f57752', '\x1f8b080000000000000375cfdd0ac2300c05e077c975c1295ef5397c816c8d9ad93fdaf4a28cbdbb741bc389e6ea404e3ec8042ff606348c39785030042fe405f404b9f4230d925b0ec9505a52169492415fba4e8123c378ab914003c6687940e1e04f1b969fd85613488db43a0b09fa3c2bb83359f3a5ef454c09ebda6321977f2ad783c2e650f2c5f5945a6956d097daf2c73a4b62ffd88c901cae8f9243b6db910441fbcfdce70db70e25a142010000');
INSERT INTO driftmend.snapshots VALUES ('v1-6036cff588626cf950209f2b0ecae793ed9736be0507e2903175caa87f57eedb', '\x1f8b0800000000000003858d4d0e82400c85efd2f524a26135e7f00285a95a647e322d0b42b8bb1920068cc6aedecbfbf27582270707163a89010cb4312805053b810c4d47ad4ac9313bca4b12451d04eca5aa0c78728cd7311158c0947a6e513986d32693079669021d13ad9e4509f63c1bb831f5eec3fe0631671c578e95bc7cb5d4070bbb031406df502ed06c40a362ff7b6e07d1e84bfdfb853cf2d1249a39dc372e668fba07eb797f2fd336054a6f010000');
INSERT INTO driftmend.snapshots VALUES ('v1-ad2736a07730aa93406048868836ded60702e2534f2ced74ce6d8978c604dd0d', '\x1f8b08000000000000036d51cb4ec33010fc1534707449025cf08d3fe8bdaa90eb2cc5103fd8dd2050d47f474e0a05155f6c7946f3d89df01a520f8b5c28b91260e073524a0a3bfd7c5adc5e77d72d0c427aca15d1a003c162edd8d3203078279690132c3a1c0c8ad367a9cca61c2976c29e66d9e2d845526281dd4c482e56a921c4a0b3052cde46e24f18887fa6e866c7cf52592129ed896110dd47886384eddaf670d81a3049c94968b6ba69db7af5249e43d125d9c3c512e66f4b57ca10bcab9ce6452a71fae57bc5f4048bcbc6e75872a2a4d22ca8344b7b1c9663d00c6ef7b76a4f85c93ba51e567924838f958c492a8a9beefe7ed576abdb0e67e9efced3afb996ef71343be539059e9fc754a799e5dd0bf93adac2b9106b584c42ff8b23ca21edebe6949d7f0d69ff98c6b823fe9723ea942a42a96e6003a9b33418b228b6351dd3db18b8d6de54a373d96f91ed5ce70b5cb8988f88020000');

INSERT INTO driftmend.ticks VALUES ('0 0 29 2 * local', '2028-02-29 00:00:00+00');
INSERT INTO driftmend.ticks VALUES ('upkeep', '2026-12-20 06:35:24.569+00');

INSERT INTO driftmend.tokens VALUES ('ci', 'approver', 'a770ebeb05cd253e86707941589f6f5e00ff8a8ef87cab0cec3dbf95d096ac06', '2026-12-20T06:20:21.484Z', NULL, NULL, NULL);
INSERT INTO driftmend.tokens VALUES ('retired', 'viewer', '933bbdbd43d26b60ae975082977255eeca8745f148389f8ffdcfb3ba7c2060b4', '2026-12-20T06:20:22.288Z', '2027-01-19T06:20:22.288Z', '2026-12-20T06:20:23.238Z', NULL);

INSERT INTO driftmend.traffic VALUES ('openapi', 'GET /parcels', '', 1, '2026-12-20T06:20:25.937Z', NULL);

INSERT INTO driftmend.workspace VALUES ('4ae20b93-c731-4bb5-bfb6-5f288709c295', 13, NULL);

INSERT INTO driftmend_checks._private_jobs OVERRIDING SYSTEM VALUE VALUES (12, NULL, 1, '{"id":"openapi","cause":"changed"}', 0, '2026-12-20 06:20:27.412619+00', 0, 25, NULL, '2026-12-20 06:20:27.610619+00', '2026-12-20 06:20:27.610619+00', 'changed openapi', NULL, NULL, 0, '{"openapi": true}', DEFAULT);
INSERT INTO driftmend_checks._private_jobs OVERRIDING SYSTEM VALUE VALUES (13, NULL, 1, '{"id":"graphql","cause":"changed"}', 0, '2026-12-20 06:20:26.907619+00', 0, 25, NULL, '2026-12-20 06:20:27.610619+00', '2026-12-20 06:20:27.610619+00', 'changed graphql', NULL, NULL, 0, '{"graphql": true}', DEFAULT);
INSERT INTO driftmend_checks._private_jobs OVERRIDING SYSTEM VALUE VALUES (14, NULL, 1, '{"id":"mcp","cause":"changed"}', 0, '2026-12-20 06:20:27.527619+00', 0, 25, NULL, '2026-12-20 06:20:27.610619+00', '2026-12-20 06:20:27.610619+00', 'changed mcp', NULL, NULL, 0, '{"mcp": true}', DEFAULT);
INSERT INTO driftmend_checks._private_jobs OVERRIDING SYSTEM VALUE VALUES (15, NULL, 1, '{"id":"json-schema","cause":"changed"}', 0, '2026-12-20 06:20:27.134619+00', 0, 25, NULL, '2026-12-20 06:20:27.610619+00', '2026-12-20 06:20:27.610619+00', 'changed json-schema', NULL, NULL, 0, '{"json-schema": true}', DEFAULT);
INSERT INTO driftmend_checks._private_jobs OVERRIDING SYSTEM VALUE VALUES (16, NULL, 1, '{"id":"json","cause":"changed"}', 0, '2026-12-20 06:20:27.579619+00', 0, 25, NULL, '2026-12-20 06:20:27.610619+00', '2026-12-20 06:20:27.610619+00', 'changed json', NULL, NULL, 0, '{"json": true}', DEFAULT);
INSERT INTO driftmend_checks._private_jobs OVERRIDING SYSTEM VALUE VALUES (17, NULL, 1, '{"id":"document","cause":"changed"}', 0, '2026-12-20 06:20:27.325619+00', 0, 25, NULL, '2026-12-20 06:20:27.610619+00', '2026-12-20 06:20:27.610619+00', 'changed document', NULL, NULL, 0, '{"document": true}', DEFAULT);
INSERT INTO driftmend_checks._private_jobs OVERRIDING SYSTEM VALUE VALUES (18, NULL, 1, '{"id":"shop","cause":"changed"}', 0, '2026-12-20 06:20:27.037619+00', 0, 25, NULL, '2026-12-20 06:20:27.610619+00', '2026-12-20 06:20:27.610619+00', 'changed shop', NULL, NULL, 0, '{"shop": true}', DEFAULT);
INSERT INTO driftmend_checks._private_jobs OVERRIDING SYSTEM VALUE VALUES (19, NULL, 1, '{"id":"crm+acme","cause":"changed"}', 0, '2026-12-20 06:20:27.209619+00', 0, 25, NULL, '2026-12-20 06:20:27.610619+00', '2026-12-20 06:20:27.610619+00', 'changed crm+acme', NULL, NULL, 0, '{"crm": true}', DEFAULT);

INSERT INTO driftmend_checks._private_tasks OVERRIDING SYSTEM VALUE VALUES (1, 'check');
INSERT INTO driftmend_checks._private_tasks OVERRIDING SYSTEM VALUE VALUES (3, 'upkeep');

INSERT INTO driftmend_checks.migrations VALUES (1, '2026-12-20 06:20:17.880612+00', true);
INSERT INTO driftmend_checks.migrations VALUES (2, '2026-12-20 06:20:17.888246+00', false);
INSERT INTO driftmend_checks.migrations VALUES (3, '2026-12-20 06:20:17.892374+00', true);
INSERT INTO driftmend_checks.migrations VALUES (4, '2026-12-20 06:20:17.894903+00', false);
INSERT INTO driftmend_checks.migrations VALUES (5, '2026-12-20 06:20:17.8969+00', false);
INSERT INTO driftmend_checks.migrations VALUES (6, '2026-12-20 06:20:17.8991+00', false);
INSERT INTO driftmend_checks.migrations VALUES (7, '2026-12-20 06:20:17.901025+00', false);
INSERT INTO driftmend_checks.migrations VALUES (8, '2026-12-20 06:20:17.902993+00', false);
INSERT INTO driftmend_checks.migrations VALUES (9, '2026-12-20 06:20:17.905033+00', false);
INSERT INTO driftmend_checks.migrations VALUES (10, '2026-12-20 06:20:17.906401+00', false);
INSERT INTO driftmend_checks.migrations VALUES (11, '2026-12-20 06:20:17.907472+00', true);
INSERT INTO driftmend_checks.migrations VALUES (12, '2026-12-20 06:20:17.926722+00', false);
INSERT INTO driftmend_checks.migrations VALUES (13, '2026-12-20 06:20:17.928386+00', true);
INSERT INTO driftmend_checks.migrations VALUES (14, '2026-12-20 06:20:17.930233+00', true);
INSERT INTO driftmend_checks.migrations VALUES (15, '2026-12-20 06:20:17.931749+00', false);
INSERT INTO driftmend_checks.migrations VALUES (16, '2026-12-20 06:20:17.933013+00', true);
INSERT INTO driftmend_checks.migrations VALUES (17, '2026-12-20 06:20:17.935651+00', false);
INSERT INTO driftmend_checks.migrations VALUES (18, '2026-12-20 06:20:17.937566+00', false);
INSERT INTO driftmend_checks.migrations VALUES (19, '2026-12-20 06:20:17.939491+00', true);

INSERT INTO driftmend_deliveries._private_job_queues OVERRIDING SYSTEM VALUE VALUES (1, 'channel e847897826ceb8346eb5141f8c23436a', NULL, NULL, DEFAULT);

INSERT INTO driftmend_deliveries._private_jobs OVERRIDING SYSTEM VALUE VALUES (5, 1, 1, '{"channel" : "ops", "dueAt" : "2026-12-20T06:20:28.372Z"}', 0, '2026-12-20 06:20:28.372+00', 0, 25, NULL, '2026-12-20 06:20:26.372586+00', '2026-12-20 06:20:26.372586+00', NULL, NULL, NULL, 0, NULL, DEFAULT);
INSERT INTO driftmend_deliveries._private_jobs OVERRIDING SYSTEM VALUE VALUES (7, 1, 1, '{"channel" : "ops", "dueAt" : "2026-12-20T06:20:28.453Z"}', 0, '2026-12-20 06:20:28.453+00', 0, 25, NULL, '2026-12-20 06:20:26.454168+00', '2026-12-20 06:20:26.454168+00', NULL, NULL, NULL, 0, NULL, DEFAULT);

INSERT INTO driftmend_deliveries._private_tasks OVERRIDING SYSTEM VALUE VALUES (1, 'deliver');

INSERT INTO driftmend_deliveries.migrations VALUES (1, '2026-12-20 06:20:17.943925+00', true);
INSERT INTO driftmend_deliveries.migrations VALUES (2, '2026-12-20 06:20:17.948739+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (3, '2026-12-20 06:20:17.951412+00', true);
INSERT INTO driftmend_deliveries.migrations VALUES (4, '2026-12-20 06:20:17.953994+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (5, '2026-12-20 06:20:17.95569+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (6, '2026-12-20 06:20:17.957581+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (7, '2026-12-20 06:20:17.959305+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (8, '2026-12-20 06:20:17.960945+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (9, '2026-12-20 06:20:17.96276+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (10, '2026-12-20 06:20:17.964102+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (11, '2026-12-20 06:20:17.965002+00', true);
INSERT INTO driftmend_deliveries.migrations VALUES (12, '2026-12-20 06:20:17.984848+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (13, '2026-12-20 06:20:17.986484+00', true);
INSERT INTO driftmend_deliveries.migrations VALUES (14, '2026-12-20 06:20:17.988291+00', true);
INSERT INTO driftmend_deliveries.migrations VALUES (15, '2026-12-20 06:20:17.989709+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (16, '2026-12-20 06:20:17.990833+00', true);
INSERT INTO driftmend_deliveries.migrations VALUES (17, '2026-12-20 06:20:17.995423+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (18, '2026-12-20 06:20:17.997318+00', false);
INSERT INTO driftmend_deliveries.migrations VALUES (19, '2026-12-20 06:20:18.002685+00', true);

SELECT pg_catalog.setval('driftmend.audit_position_seq', 15, true);

SELECT pg_catalog.setval('driftmend.checks_id_seq', 13, true);

SELECT pg_catalog.setval('driftmend.incidents_position_seq', 6, true);

SELECT pg_catalog.setval('driftmend.outbox_position_seq', 6, true);

SELECT pg_catalog.setval('driftmend_checks.job_queues_id_seq', 1, false);

SELECT pg_catalog.setval('driftmend_checks.jobs_id_seq1', 19, true);

SELECT pg_catalog.setval('driftmend_checks.tasks_id_seq', 7, true);

SELECT pg_catalog.setval('driftmend_deliveries.job_queues_id_seq', 8, true);

SELECT pg_catalog.setval('driftmend_deliveries.jobs_id_seq1', 8, true);

SELECT pg_catalog.setval('driftmend_deliveries.tasks_id_seq', 9, true);

ALTER TABLE ONLY driftmend.audit
    ADD CONSTRAINT audit_pkey PRIMARY KEY ("position");

ALTER TABLE ONLY driftmend.checks
    ADD CONSTRAINT checks_pkey PRIMARY KEY (id);

ALTER TABLE ONLY driftmend.cluster_migrations
    ADD CONSTRAINT cluster_migrations_pkey PRIMARY KEY (number);

ALTER TABLE ONLY driftmend.files
    ADD CONSTRAINT files_pkey PRIMARY KEY (path);

ALTER TABLE ONLY driftmend.heartbeats
    ADD CONSTRAINT heartbeats_pkey PRIMARY KEY (pool);

ALTER TABLE ONLY driftmend.host_turns
    ADD CONSTRAINT host_turns_pkey PRIMARY KEY (host);

ALTER TABLE ONLY driftmend.incidents
    ADD CONSTRAINT incidents_id_key UNIQUE (id);

ALTER TABLE ONLY driftmend.incidents
    ADD CONSTRAINT incidents_pkey PRIMARY KEY ("position");

ALTER TABLE ONLY driftmend.instances
    ADD CONSTRAINT instances_pkey PRIMARY KEY (id);

ALTER TABLE ONLY driftmend.locks
    ADD CONSTRAINT locks_pkey PRIMARY KEY (name);

ALTER TABLE ONLY driftmend.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (number);

ALTER TABLE ONLY driftmend.notice_books
    ADD CONSTRAINT notice_books_pkey PRIMARY KEY (instance);

ALTER TABLE ONLY driftmend.outbox
    ADD CONSTRAINT outbox_id_key UNIQUE (id);

ALTER TABLE ONLY driftmend.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY ("position");

ALTER TABLE ONLY driftmend.secrets
    ADD CONSTRAINT secrets_pkey PRIMARY KEY (name);

ALTER TABLE ONLY driftmend.snapshots
    ADD CONSTRAINT snapshots_pkey PRIMARY KEY (hash);

ALTER TABLE ONLY driftmend.ticks
    ADD CONSTRAINT ticks_pkey PRIMARY KEY (schedule);

ALTER TABLE ONLY driftmend.tokens
    ADD CONSTRAINT tokens_hash_key UNIQUE (hash);

ALTER TABLE ONLY driftmend.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (name);

ALTER TABLE ONLY driftmend.traffic
    ADD CONSTRAINT traffic_key PRIMARY KEY (instance, subject, version);

ALTER TABLE ONLY driftmend.workspace
    ADD CONSTRAINT workspace_pkey PRIMARY KEY (id);

ALTER TABLE ONLY driftmend_checks._private_job_queues
    ADD CONSTRAINT job_queues_pkey1 PRIMARY KEY (id);

ALTER TABLE ONLY driftmend_checks._private_job_queues
    ADD CONSTRAINT job_queues_queue_name_key UNIQUE (queue_name);

ALTER TABLE ONLY driftmend_checks._private_jobs
    ADD CONSTRAINT jobs_key_key1 UNIQUE (key);

ALTER TABLE ONLY driftmend_checks._private_jobs
    ADD CONSTRAINT jobs_pkey1 PRIMARY KEY (id);

ALTER TABLE ONLY driftmend_checks._private_known_crontabs
    ADD CONSTRAINT known_crontabs_pkey PRIMARY KEY (identifier);

ALTER TABLE ONLY driftmend_checks.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY driftmend_checks._private_tasks
    ADD CONSTRAINT tasks_identifier_key UNIQUE (identifier);

ALTER TABLE ONLY driftmend_checks._private_tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (id);

ALTER TABLE ONLY driftmend_deliveries._private_job_queues
    ADD CONSTRAINT job_queues_pkey1 PRIMARY KEY (id);

ALTER TABLE ONLY driftmend_deliveries._private_job_queues
    ADD CONSTRAINT job_queues_queue_name_key UNIQUE (queue_name);

ALTER TABLE ONLY driftmend_deliveries._private_jobs
    ADD CONSTRAINT jobs_key_key1 UNIQUE (key);

ALTER TABLE ONLY driftmend_deliveries._private_jobs
    ADD CONSTRAINT jobs_pkey1 PRIMARY KEY (id);

ALTER TABLE ONLY driftmend_deliveries._private_known_crontabs
    ADD CONSTRAINT known_crontabs_pkey PRIMARY KEY (identifier);

ALTER TABLE ONLY driftmend_deliveries.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY driftmend_deliveries._private_tasks
    ADD CONSTRAINT tasks_identifier_key UNIQUE (identifier);

ALTER TABLE ONLY driftmend_deliveries._private_tasks
    ADD CONSTRAINT tasks_pkey PRIMARY KEY (id);

CREATE INDEX checks_by_instance ON driftmend.checks USING btree (instance, id);

CREATE INDEX files_by_revision ON driftmend.files USING btree (revision);

CREATE INDEX incidents_alike ON driftmend.incidents USING btree (target, likeness, "position") WHERE (resolved_at IS NULL);

CREATE INDEX incidents_of_instance ON driftmend.incidents USING btree (instance, "position");

CREATE INDEX instances_in_trouble ON driftmend.instances USING btree (id) WHERE (is_trusted = 0);

CREATE INDEX notice_books_dated ON driftmend.notice_books USING btree (instance) WHERE (sunset_at IS NOT NULL);

CREATE INDEX outbox_unsettled ON driftmend.outbox USING btree (settled_at, channel);

CREATE INDEX jobs_main_index ON driftmend_checks._private_jobs USING btree (priority, run_at) INCLUDE (id, task_id, job_queue_id) WHERE (is_available = true);

CREATE INDEX jobs_no_queue_index ON driftmend_checks._private_jobs USING btree (priority, run_at) INCLUDE (id, task_id) WHERE ((is_available = true) AND (job_queue_id IS NULL));

CREATE INDEX jobs_main_index ON driftmend_deliveries._private_jobs USING btree (priority, run_at) INCLUDE (id, task_id, job_queue_id) WHERE (is_available = true);

CREATE INDEX jobs_no_queue_index ON driftmend_deliveries._private_jobs USING btree (priority, run_at) INCLUDE (id, task_id) WHERE ((is_available = true) AND (job_queue_id IS NULL));

CREATE TRIGGER queue_delivery AFTER INSERT OR UPDATE ON driftmend.outbox FOR EACH ROW WHEN ((new.settled_at IS NULL)) EXECUTE FUNCTION driftmend.queue_delivery();

ALTER TABLE driftmend_checks._private_job_queues ENABLE ROW LEVEL SECURITY;

ALTER TABLE driftmend_checks._private_jobs ENABLE ROW LEVEL SECURITY;

ALTER TABLE driftmend_checks._private_known_crontabs ENABLE ROW LEVEL SECURITY;

ALTER TABLE driftmend_checks._private_tasks ENABLE ROW LEVEL SECURITY;

ALTER TABLE driftmend_deliveries._private_job_queues ENABLE ROW LEVEL SECURITY;

ALTER TABLE driftmend_deliveries._private_jobs ENABLE ROW LEVEL SECURITY;

ALTER TABLE driftmend_deliveries._private_known_crontabs ENABLE ROW LEVEL SECURITY;

ALTER TABLE driftmend_deliveries._private_tasks ENABLE ROW LEVEL SECURITY;
