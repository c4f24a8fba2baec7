// SPDX-License-Identifier: GPL-2.0-only

// Runs one routing protocol on one scenario and prints what it delivered. Every protocol gets the
// same movement, traffic and radio for one RngRun:
//
//   ./ns3 run "field-routing-compare --scenario=cars --protocol=fdmr --RngRun=2 --json"
//
// The program lives in the module, since fieldsim runs it too. See docs/experiments/compare.md.

#include "ns3/field-routing-compare-main.h"

int
main(int argc, char** argv)
{
    return field_routing_compare_main(argc, argv);
}
