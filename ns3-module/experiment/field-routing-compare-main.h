// SPDX-License-Identifier: GPL-2.0-only

#ifndef FIELD_ROUTING_COMPARE_MAIN_H
#define FIELD_ROUTING_COMPARE_MAIN_H

/**
 * Runs one experiment, as the program field-routing-compare does. With --plugin and --json, all
 * that the process prints from then on, but for the result, goes to standard error.
 *
 * @return 0, or 2 after one line on standard error that names a bad flag. A bad attribute
 *         is named likewise, and ends the process.
 */
extern "C" int field_routing_compare_main(int argc, char** argv);

#endif // FIELD_ROUTING_COMPARE_MAIN_H
