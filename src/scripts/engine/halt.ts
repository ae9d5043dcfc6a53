/** Ends a run, and no script can catch it. Its message is for the script's author, and may quote a contact. */
export class Halt extends Error {
  override name = 'Halt'
}
