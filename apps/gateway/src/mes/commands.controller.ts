import { Body, Controller, HttpCode, Inject, Ip, Param, Post } from '@nestjs/common';
import { CommandsService, type Confirmation } from './commands.service';

@Controller('api/commands')
export class CommandsController {
  constructor(@Inject(CommandsService) private readonly commands: CommandsService) {}

  @Post(':device')
  @HttpCode(200)
  send(
    @Param('device') device: string,
    @Body() command: unknown,
    @Ip() address: string,
  ): Promise<Confirmation> {
    return this.commands.send(device, command, `http ${address}`);
  }
}
