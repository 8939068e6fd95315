import { Controller, Get, Inject, type Type } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { asyncApiDocument } from './asyncapi';
import { Documented } from './documented';
import { openApiDocument } from './openapi';

@Controller()
export class ContractsController {
  constructor(@Inject(DiscoveryService) private readonly discovery: DiscoveryService) {}

  @Get('openapi.json')
  @Documented({ summary: 'This document', reply: 'application/json' })
  openApi(): object {
    return openApiDocument(this.discovery.getControllers().map(({ metatype }) => metatype as Type));
  }

  @Get('asyncapi.json')
  @Documented({ summary: 'The NATS subjects and their messages', reply: 'application/json' })
  asyncApi(): object {
    return asyncApiDocument();
  }
}
