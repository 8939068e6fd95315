import {
  BUS_PORT,
  BusModule,
  busModuleOptions,
  checkBusModule,
  configureBusModule,
  initialBusModuleState,
  wireBusModule,
} from '@plctwin/bosch-cl';
import { deviceType, eventType } from '@plctwin/device-kit';
import * as z from 'zod';

const NoticeEvent = eventType({
  type: 'notice',
  summary: 'What BusModule told the card.',
  data: z.looseObject({}),
  describe: JSON.stringify,
});

/** An interface module that does only what a test's steps tell it, and emits every notice. */
export const CARD = deviceType<any, any, any, any>({
  name: 'card',
  section: 'devices',
  service: 'r500',
  summary: 'A test double.',
  options: z.strictObject({ ...busModuleOptions, kind: z.string().default('R500') }),
  events: [NoticeEvent],
  wire: (options, wiring) =>
    wireBusModule(options, wiring, {
      kind: options.kind,
      channels: [true, true, false],
      queuedStatus: options.kind === 'R500MAP' ? 1 : 2,
    }),
  configure: configureBusModule,
  crossCheck: checkBusModule,
  actions: () => z.looseObject({}),
  create(config, saved) {
    const state = saved ?? initialBusModuleState(config);
    const bus = new BusModule<string>(config, state);
    const tell = (notices, context) =>
      notices.forEach((notice) => context.emit(NoticeEvent, structuredClone(notice)));
    return {
      state,
      dueUs: () => bus.dueUs(),
      wake: (context) => tell(bus.wake(context), context),
      receive: (port, message, context) =>
        port === BUS_PORT && tell(bus.receive(message as any, context), context),
      input(action, context) {
        if (action.take) bus.take(() => true, context);
        for (const [number, result] of action.finish ?? [])
          bus.finish(bus.jobs.find((job) => job.number === number)!.id, result, context);
        if (action.access) bus.access(action.access, 'asked', context);
        for (const words of action.indicate ?? []) bus.indicate(0, words, context);
        if (action.forget) bus.forgetInit(context);
        if (action.switch) tell(bus.switch(action.switch, context), context);
      },
      view: () => ({ status: bus.phase, tables: [bus.jobTable()], bus }),
    };
  },
});
