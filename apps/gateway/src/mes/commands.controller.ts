import { Body, Controller, HttpCode, Inject, Ip, Param, Post } from '@nestjs/common';
import { Documented } from '../contracts/documented';
import { commandSchema, CommandsService, type Confirmation, confirmationSchema } from './commands.service';

@Controller('api/commands')
export class CommandsController {
  constructor(@Inject(CommandsService) private readonly commands: CommandsService) {}

  @Post(':device')
  @HttpCode(200)
  @Documented({
    summary: 'A scenario step without at and device, answered once it is committed',
    body: commandSchema,
    reply: confirmationSchema,
  })
  send(
    @Param('device') device: string,
    @Body() command: unknown,
    @Ip() address: string,
  ): Promise<Confirmation> {
    return this.commands.send(device, command, `http ${address}`);
  }
}
