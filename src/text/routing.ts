interface Routing {
  minSeverity?: string | undefined;
  events?: readonly string[] | undefined;
  tags?: readonly string[] | undefined;
}

/** Which alerts a channel gets. */
export const routingInWords = ({ minSeverity, events, tags }: Routing): string =>
  [`${minSeverity} and above`, events && `events ${events.join(', ')}`, tags && `tags ${tags.join(', ')}`]
    .filter(Boolean)
    .join(' · ');
