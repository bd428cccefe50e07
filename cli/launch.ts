/** What the launcher knows about this copy of Gatepass. */
export interface Launch {
  /** The checkout or the installed package. */
  root: string;
  dev?: boolean;
  /** In a checkout, brings the console's build up to date. */
  buildConsole?: () => Promise<void>;
}
