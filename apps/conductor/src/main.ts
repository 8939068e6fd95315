import { runService } from '@plctwin/bus';
import { ConductorModule } from './conductor.module';
import { conductorEnvironment } from './environment';

await runService('conductor', conductorEnvironment, () => ({ module: ConductorModule }));
