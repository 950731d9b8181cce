#!/usr/bin/env bash
# ThreadSanitizer must report the race in the program $1.
"$1" 2>&1 | grep 'ThreadSanitizer: data race'
