apiVersion: v2
name: ricstack
description: The O-RAN RIC control plane as small daemons
type: application
version: 0.1.0
appVersion: devel
kubeVersion: ">=1.27.0-0"
