/* Prints netlink messages in hexadecimal, one to a line, with the names and layouts of Linux's
 * headers. src/nl80211.rs has its own numbers, and its test compares. */

#include <linux/genetlink.h>
#include <linux/nl80211.h>
#include <stdio.h>
#include <string.h>

static _Alignas(NLMSG_ALIGNTO) unsigned char message[512];
static size_t used;

static void *append(const void *bytes, size_t len) {
    void *place = memcpy(message + used, bytes, len);
    used += NLA_ALIGN(len);
    return place;
}

static struct nlattr *open_attribute(int kind) {
    return append(&(struct nlattr){.nla_type = kind}, sizeof(struct nlattr));
}

static void close_attribute(struct nlattr *attribute) {
    attribute->nla_len = message + used - (unsigned char *)attribute;
}

static void put(int kind, const void *value, size_t len) {
    open_attribute(kind)->nla_len = NLA_HDRLEN + len;
    append(value, len);
}

#define PUT(kind, type, value) put(kind, &(type){value}, sizeof(type))

static void begin(int command) {
    append(&(struct genlmsghdr){.cmd = command}, GENL_HDRLEN);
    PUT(NL80211_ATTR_IFINDEX, __u32, 7);
}

static void print(void) {
    for (size_t i = 0; i < used; i++) {
        printf("%02x", message[i]);
    }
    putchar('\n');
    memset(message, 0, used);
    used = 0;
}

/* A figure of 0 is left out, but for the last signal. The rate is in units of 100 kb/s. */
static void station(int command, int last_byte, int nested, int signal, int mean, __u32 rate) {
    begin(command);
    put(NL80211_ATTR_MAC, (__u8[]){2, 0, 0, 0, 0, last_byte}, 6);
    PUT(NL80211_ATTR_GENERATION, __u32, 9);
    struct nlattr *info = open_attribute(NL80211_ATTR_STA_INFO | nested);
    PUT(NL80211_STA_INFO_INACTIVE_TIME, __u32, 40);
    PUT(NL80211_STA_INFO_SIGNAL, __s8, signal);
    if (mean) {
        PUT(NL80211_STA_INFO_SIGNAL_AVG, __s8, mean);
    }
    struct nlattr *received = open_attribute(NL80211_STA_INFO_RX_BITRATE | nested);
    PUT(NL80211_RATE_INFO_BITRATE32, __u32, 10);
    close_attribute(received);
    struct nlattr *sent = open_attribute(NL80211_STA_INFO_TX_BITRATE | nested);
    if (rate > 0xffff) {
        PUT(NL80211_RATE_INFO_BITRATE32, __u32, rate);
    } else if (rate) {
        PUT(NL80211_RATE_INFO_BITRATE, __u16, rate);
    }
    put(NL80211_RATE_INFO_SHORT_GI, "", 0);
    close_attribute(sent);
    close_attribute(info);
    print();
}

int main(void) {
    struct nlmsghdr header = {.nlmsg_type = 33, .nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP};
    struct nlmsghdr *request = append(&header, NLMSG_HDRLEN);
    begin(NL80211_CMD_GET_STATION);
    request->nlmsg_len = used;
    print();

    station(NL80211_CMD_NEW_STATION, 1, NLA_F_NESTED, -70, -67, 86667);
    station(NL80211_CMD_NEW_STATION, 2, 0, -85, 0, 55);
    station(NL80211_CMD_NEW_STATION, 3, 0, 0, 0, 0);
    station(NL80211_CMD_DEL_STATION, 4, 0, -60, -60, 540);
}
