"""Walks deploy tokens through their life with python-gitlab, and prints what it saw as JSON."""
import json
import sys

import gitlab

url, secret, kind, path, today = sys.argv[1:]
client = gitlab.Gitlab(url, private_token=secret)
client.auth()
tokens = getattr(client, kind + "s").get(path).deploytokens

made = [tokens.create({"name": f"ci-{n}", "scopes": ["read_repository"], "expires_at": today}) for n in range(3)]
listed = [token.name for token in tokens.list(all=True, per_page=2)]
fetched = tokens.get(made[0].id)
made[0].delete()
try:
    tokens.get(made[0].id)
    after_delete = 200
except gitlab.GitlabGetError as error:
    after_delete = error.response_code

print(json.dumps({
    "user": client.user.username,
    "secret": made[0].token,
    "listed": listed,
    "expires_at": fetched.expires_at,
    "after_delete": after_delete,
    "instance": len(client.deploytokens.list(per_page=1, page=1)),
}))
