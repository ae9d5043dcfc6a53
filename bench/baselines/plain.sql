-- Fills the plain schema in Postgres from the table `given`. An id is :'prefix' and a number of 12 digits.
INSERT INTO tags SELECT (:'prefix' || lpad(n::text, 12, '0'))::uuid, 'large', 't' || n FROM generate_series(0, 49) n;
INSERT INTO contacts
SELECT (:'prefix' || lpad(id::text, 12, '0'))::uuid, 'large', email, first_name, last_name, phone, company, notes,
  json_strip_nulls(json_build_object(
    'city', city, 'score', score, 'country', country, 'interests', interests, 'is_member', is_member,
    'amount', amount, 'renews_on', renews_on
  )),
  extract(epoch FROM created_at) * 1000
FROM given;
INSERT INTO contact_tags
SELECT (:'prefix' || lpad(id::text, 12, '0'))::uuid, (:'prefix' || lpad(tag::text, 12, '0'))::uuid
FROM given, unnest(tags) tag;
