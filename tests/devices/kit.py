"""Ordinary Linux programs, built with no flag of ours, under `--devices`. A system call takes 500 ns."""

import platform
import sys

import building
from exec.kit import program_of
from support import need, split, unavailable

TOP = r"""
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>
enum { IN = GPIO_V2_LINE_FLAG_INPUT, OUT = GPIO_V2_LINE_FLAG_OUTPUT, FALLING = GPIO_V2_LINE_FLAG_EDGE_FALLING };
int chip(void) { static int fd; return fd ? fd : (fd = open("/dev/gpiochip0", O_RDWR)); }
struct gpio_v2_line_config config(uint64_t flags, int level) {
    return (struct gpio_v2_line_config){flags, 1, {0}, {{{GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, 0, {level}}, 1}}};
}
int request(unsigned line, uint64_t flags, int level) {
    struct gpio_v2_line_request r = {.offsets = {line}, .num_lines = 1, .config = config(flags, level)};
    return ioctl(chip(), GPIO_V2_GET_LINE_IOCTL, &r) ? -1 : r.fd;
}
int configure(int fd, uint64_t flags, int level) {
    struct gpio_v2_line_config c = config(flags, level);
    return ioctl(fd, GPIO_V2_LINE_SET_CONFIG_IOCTL, &c);
}
int set(int fd, int level) { return ioctl(fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &(struct gpio_v2_line_values){level, 1}); }
long long now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec * 1000000000LL + t.tv_nsec;
}
int put(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    return !file ? -1 : (fputs(text, file), fclose(file));
}
"""
BOOST = {"board": "BD6150MUV", "pins": "PWMPOW=5,PWMDRV=6,FAILFLAG=7", "before": ["allow led.headroom"]}


def compiled(body, top="", flags=()):
    path = building.source(f"{TOP}{top}\nint main(void) {{\n{body}\nreturn 0;\n}}\n")
    return str(building.compiled(need("gcc"), "-w", path, "-pthread", *flags))


def run(program, *words, variation=None, release=False, **options):
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        unavailable("--devices needs Linux on x86-64")
    plan = program_of(program, words=words, **options)
    plan = plan._replace(devices=True, releases_pins=release)
    return plan.check(*split(**{"trace": True} | (variation or {})))


def shell(script, **options):
    return run("sh", "-ec", script, **options)
