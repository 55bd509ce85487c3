"""Our searches for networks of identities, such as PCIs and root sequence indices. It imports only `instances`.

Each cell takes one of some hundred values. No table has an entry for two values, so memory grows with the rules.
"""
