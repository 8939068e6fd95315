/** The type code is that of the COM-E manual, 7.2.2. The versions are 1.1 and 1.2, which it describes (1.6). */
export const COM_E_IDENTITY = { typeId: 0x3084, hardwareVersion: 0x11, softwareVersion: 0x12 } as const;
