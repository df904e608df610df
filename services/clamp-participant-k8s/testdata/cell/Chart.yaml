apiVersion: v2
name: cell
version: 0.1.0
