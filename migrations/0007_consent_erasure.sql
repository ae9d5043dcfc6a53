-- Who made a key, when a workspace was restored, and whom a stored answer or an opt-out is about.

ALTER TABLE api_keys ADD created_by TEXT;
ALTER TABLE workspaces ADD restored_at INTEGER;
ALTER TABLE receipts ADD mentions TEXT;
ALTER TABLE opt_outs ADD deleted_contact_id TEXT;

-- Whoever unsubscribed from a message, and has a new address since, gets that opt-out on the new address too.

INSERT INTO opt_outs (book, email, reason, created_at)
SELECT contacts.book, contacts.email, 'unsubscribed', said.created_at
FROM messages
CROSS JOIN contacts ON contacts.key = messages.contact_key
CROSS JOIN opt_outs said ON said.book = messages.book AND said.email = messages.email AND said.reason = 'unsubscribed'
WHERE messages.unsubscribed_at IS NOT NULL AND contacts.is_unsubscribed AND said.created_at > 0
ON CONFLICT DO UPDATE SET created_at = excluded.created_at WHERE created_at = 0;
