<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-qingyuan-project">
    <comment>Qingyuan project</comment>
    <comment xml:lang="zh_CN">清源项目</comment>
    <icon name="qingyuan"/>
    <glob pattern="*.qyproj"/>
  </mime-type>
  <mime-type type="application/x-qingyuan-pack">
    <comment>Qingyuan project with its data</comment>
    <comment xml:lang="zh_CN">清源项目包</comment>
    <icon name="qingyuan"/>
    <glob pattern="*.qypack"/>
  </mime-type>
</mime-info>
