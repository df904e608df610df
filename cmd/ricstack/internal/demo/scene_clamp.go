package demo

var clampScenes []scene
