import { audit, keptDigest, keptHeadIn, openRecord, type SentCommand } from '@plctwin/analysis';
import { BadInput } from '@plctwin/device-kit';
import { readSourceFile } from '@plctwin/plant';
import { FAILED, print, printable, printResult, seconds } from '../output';
import { withProgress } from '../progress';
import { noteIfCutOff, type StoreOptions, withStore } from '../stored';

interface AuditOptions extends StoreOptions {
  readonly head?: string;
}

export function auditCommand(reference: string, options: AuditOptions): Promise<void> {
  const { head, json } = options;
  if (head !== undefined && /^[0-9a-f]{32,}$/i.test(head) && !keptDigest(head))
    throw new BadInput(`--head: a digest has 64 hex digits, not ${head.length}`);
  const kept = head === undefined ? undefined : (keptDigest(head) ?? keptHeadIn(readSourceFile(head)));
  const onCommands = (commands: readonly SentCommand[]): Promise<void> =>
    print(
      commands.map((command) =>
        json ? JSON.stringify({ type: 'command', ...command }) : commandLine(command),
      ),
    );
  return withStore(options, async (store) => {
    const record = await openRecord(store, reference);
    const result = await withProgress('Auditing', (effort) => audit(record, { ...effort, kept, onCommands }));
    const { run, intact, events, findings } = result;
    const verdict = intact
      ? `Run ${run} is intact: its plant and ${events} events fit their hash chain${kept ? ' and the kept head' : ''}.`
      : `Run ${run} is NOT intact.`;
    const lines = [...findings.map(({ text }) => text), verdict, `Head digest: ${result.head}`];
    await printResult(options, { type: 'audited', ...result }, lines.map(printable).join('\n'));
    noteIfCutOff(record.summary);
    if (!intact) process.exitCode = FAILED;
  });
}

function commandLine({ t, device, by, id, action, verified }: SentCommand): string {
  const remarks = `${id === undefined ? '' : `  id ${id}`}${verified ? '' : '  (not verified)'}`;
  return printable(
    `${seconds(t)}  ${by.padEnd(14)} ${device.padEnd(14)} ${JSON.stringify(action)}${remarks}`,
  );
}
