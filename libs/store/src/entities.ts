import type { Input } from '@plctwin/kernel';
import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Events, cells and snapshots are written in bulk and read by keyset, in plain SQL; they have no entities. */

/** `live` runs come from `up` and Kubernetes; `run` and `fork` were made in one process; `import` came in a bundle. */
export type RunKind = 'live' | 'run' | 'fork' | 'import';

@Entity('runs')
export class RunEntity {
  @PrimaryColumn('text') id!: string;
  @Column('text') plant!: string;
  @Column('text') kind!: RunKind;
  @Column({ type: 'timestamptz', name: 'created_at', insert: false }) createdAt!: Date;
  @Column('text') version!: string;
  @Column({ type: 'bigint', name: 'start_ms' }) startMs!: number;
  @Column('text') entry!: string;
  @Column('text', { name: 'plant_digest' }) plantDigest!: string;
  @Column('json', { select: false }) steps!: readonly Input[];
  @Column('bigint', { name: 'until_us', nullable: true }) untilUs!: number | null;
  @Column('text', { nullable: true }) parent!: string | null;
  /** How a fork came from its parent. */
  @Column('json', { nullable: true }) origin!: object | null;
}

@Entity('run_files')
export class RunFileEntity {
  @PrimaryColumn('text') run!: string;
  @PrimaryColumn('text') path!: string;
  @Column('bytea') content!: Buffer;
}

/** What remains of a run that was dropped. */
@Entity('removals')
export class RemovalEntity {
  @PrimaryColumn('text') run!: string;
  @PrimaryColumn('timestamptz', { name: 'removed_at' }) removedAt!: Date;
  @Column('text', { name: 'removed_by' }) removedBy!: string;
  @Column('text') plant!: string;
  @Column('bigint') events!: number;
  @Column('text') head!: string;
  @Column('text', { nullable: true }) archive!: string | null;
}
