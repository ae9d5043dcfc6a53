// The built-in fields that automations can name. The console's scripts use this file too.

export const SETTABLE_FIELDS = ['first_name', 'last_name', 'phone', 'company', 'notes'] as const

export const WATCHABLE_FIELDS = ['email', ...SETTABLE_FIELDS, 'is_unsubscribed'] as const
