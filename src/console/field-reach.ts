/** Whether a field is offered for a contact with these tags. A value that the contact already has is kept either way. */
export function appliesTo(field: { tag_ids: string[] }, tagIds: readonly string[]): boolean {
  return field.tag_ids.length === 0 || field.tag_ids.some((id) => tagIds.includes(id))
}
