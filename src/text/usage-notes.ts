/** Such a note starts with the setting that it is about. It explains why a finding counts, so no report may bury it. */
export const isUsageNote = (note: string): boolean => /^(?:code|uses|onlyMappings): /.test(note);
