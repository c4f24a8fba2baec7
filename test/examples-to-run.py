# ns-3's test.py looks for this file here. Each row: command, run it, run it under valgrind.
cpp_examples = [
    ("field-anycast-example", "True", "False"),
    ("fdmr-example", "True", "False"),
    ("fdmr-gateways-example", "True", "False"),
    ("ipv6-example", "True", "False"),
    ("sensors-example", "True", "False"),
    ("link-cost-example", "True", "False"),
    ("service-discovery-example", "True", "False"),
    ("notification-example", "True", "False"),
    ("gateway-example", "True", "False"),
    ("printer-example", "True", "False"),
    ("quorum-example", "True", "False"),
]
