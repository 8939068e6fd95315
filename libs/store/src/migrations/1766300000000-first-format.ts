import type { MigrationInterface, QueryRunner } from 'typeorm';

/** The functions keep this path. Unless it is named, the caller's temporary schema is searched first. */
const SEARCH_PATH = `SELECT set_config('search_path', quote_ident(current_schema()) || ', pg_temp', true);`;

const TABLES = `
  CREATE TABLE runs (
    id text PRIMARY KEY CHECK (id ~ '^[a-z0-9-]{1,40}$'),
    plant text NOT NULL,
    kind text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    version text NOT NULL,
    start_ms bigint NOT NULL,
    entry text NOT NULL,
    plant_digest text NOT NULL,
    steps json NOT NULL,
    until_us bigint,
    parent text,
    origin json
  );
  CREATE TABLE run_files (
    run text NOT NULL REFERENCES runs ON DELETE CASCADE,
    path text NOT NULL,
    content bytea NOT NULL,
    PRIMARY KEY (run, path)
  );
  CREATE SEQUENCE epochs;
  CREATE TABLE cells (
    run text NOT NULL REFERENCES runs ON DELETE CASCADE,
    cell text NOT NULL,
    place integer NOT NULL,
    epoch bigint NOT NULL DEFAULT 0,
    claim text,
    seq bigint NOT NULL DEFAULT 0,
    head text NOT NULL,
    committed_us bigint NOT NULL DEFAULT 0,
    closed boolean NOT NULL DEFAULT false,
    failure text,
    written_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (run, cell)
  ) WITH (fillfactor = 50);
  CREATE TABLE events (
    run text COLLATE "C" NOT NULL,
    cell text COLLATE "C" NOT NULL,
    seq bigint NOT NULL,
    t bigint NOT NULL,
    device text NOT NULL,
    type text NOT NULL,
    data jsonb NOT NULL,
    hash bytea,
    fault boolean NOT NULL DEFAULT false,
    PRIMARY KEY (run, cell, seq)
  ) PARTITION BY LIST (run);
  CREATE INDEX events_inputs ON events (cell, seq) WHERE type = 'input';
  CREATE INDEX events_input_ids ON events ((data ->> 'id')) WHERE type = 'input';
  CREATE INDEX events_faults ON events (cell COLLATE "POSIX", seq) WHERE fault;
  CREATE INDEX events_topics ON events (
    (device COLLATE "C"), ((CASE WHEN type = 'tag' THEN 'tag.' || (data ->> 'name') ELSE type END) COLLATE "C"), seq
  );
  CREATE TABLE snapshots (
    run text NOT NULL REFERENCES runs ON DELETE CASCADE,
    cell text NOT NULL,
    version text NOT NULL,
    t bigint NOT NULL,
    seq bigint NOT NULL,
    state bytea NOT NULL,
    PRIMARY KEY (run, cell, version, t)
  );
  CREATE TABLE removals (
    run text NOT NULL,
    removed_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    removed_by text NOT NULL,
    plant text NOT NULL,
    events bigint NOT NULL,
    head text NOT NULL,
    archive text,
    PRIMARY KEY (run, removed_at)
  );`;

/**
 * Each run is one partition, so that it can be dropped whole, and is cut again by seq. The function runs with its
 * owner's rights, because the journal's role must not own what it writes. ATTACH does not block readers or writers.
 */
const PARTITIONS = `
  CREATE FUNCTION make_room_for_events(run_id text, last_seq bigint) RETURNS bigint
  LANGUAGE plpgsql SECURITY DEFINER SET search_path FROM CURRENT AS $$
  DECLARE
    span CONSTANT bigint := 5000000;
    run_table text := 'events_' || run_id;
    part_table text;
  BEGIN
    PERFORM FROM runs WHERE id = run_id FOR NO KEY UPDATE;
    IF NOT FOUND THEN RAISE 'there is no run %', run_id; END IF;
    IF to_regclass(quote_ident(run_table)) IS NULL THEN
      EXECUTE format('CREATE TABLE %I (LIKE events) PARTITION BY RANGE (seq)', run_table);
      EXECUTE format('ALTER TABLE events ATTACH PARTITION %I FOR VALUES IN (%L)', run_table, run_id);
    END IF;
    FOR part IN REVERSE last_seq / span .. 0 LOOP
      part_table := run_table || '_' || part;
      EXIT WHEN to_regclass(quote_ident(part_table)) IS NOT NULL;
      EXECUTE format('CREATE TABLE %I (LIKE events)', part_table);
      EXECUTE format('ALTER TABLE %I ATTACH PARTITION %I FOR VALUES FROM (%s) TO (%s)',
        run_table, part_table, part * span, (part + 1) * span);
    END LOOP;
    RETURN (last_seq / span + 1) * span;
  END $$;
  REVOKE ALL ON FUNCTION make_room_for_events FROM PUBLIC;`;

/** Time never falls as seq rises, so the primary key can be searched by halves and t needs no index of its own. */
const SEEK = `
  CREATE FUNCTION last_seq_before(run_id text, cell_name text, t_us bigint) RETURNS bigint
  LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
  DECLARE
    low bigint := 0;
    high bigint := (SELECT seq FROM cells WHERE run = run_id AND cell = cell_name);
    middle bigint;
  BEGIN
    WHILE low < high LOOP
      middle := (low + high + 1) / 2;
      IF (SELECT t FROM events WHERE run = run_id AND cell = cell_name AND seq >= middle ORDER BY seq LIMIT 1) < t_us
      THEN low := middle;
      ELSE high := middle - 1;
      END IF;
    END LOOP;
    RETURN low;
  END $$;`;

export class FirstFormat1766300000000 implements MigrationInterface {
  readonly name = 'FirstFormat1766300000000';

  async up(runner: QueryRunner): Promise<void> {
    await runner.query(SEARCH_PATH + TABLES + PARTITIONS + SEEK);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP FUNCTION make_room_for_events, last_seq_before;
      DROP TABLE removals, snapshots, events, cells, run_files, runs;
      DROP SEQUENCE epochs;`);
  }
}
