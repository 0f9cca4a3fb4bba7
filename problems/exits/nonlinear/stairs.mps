* Each step is at least as high as the one before, and all start on the floor. The first cannot
* rise until every other has entered the basis, which takes a minor iteration each.
NAME          STAIRS
ROWS
 G  RISE2
 G  RISE3
 G  RISE4
 G  RISE5
 G  RISE6
 G  RISE7
 G  RISE8
 G  RISE9
 G  RISE10
 G  RISE11
 G  RISE12
 G  RISE13
 G  RISE14
 G  RISE15
 G  RISE16
 G  RISE17
 G  RISE18
 G  RISE19
 G  RISE20
 G  RISE21
 G  RISE22
 G  RISE23
 G  RISE24
 G  RISE25
 G  RISE26
 G  RISE27
 G  RISE28
 G  RISE29
 G  RISE30
 G  RISE31
 G  RISE32
 G  RISE33
 G  RISE34
 G  RISE35
 G  RISE36
 G  RISE37
 G  RISE38
 G  RISE39
 G  RISE40
 N  NONE
COLUMNS
    STEP1     RISE2               -1
    STEP2     RISE2                1   RISE3               -1
    STEP3     RISE3                1   RISE4               -1
    STEP4     RISE4                1   RISE5               -1
    STEP5     RISE5                1   RISE6               -1
    STEP6     RISE6                1   RISE7               -1
    STEP7     RISE7                1   RISE8               -1
    STEP8     RISE8                1   RISE9               -1
    STEP9     RISE9                1   RISE10              -1
    STEP10    RISE10               1   RISE11              -1
    STEP11    RISE11               1   RISE12              -1
    STEP12    RISE12               1   RISE13              -1
    STEP13    RISE13               1   RISE14              -1
    STEP14    RISE14               1   RISE15              -1
    STEP15    RISE15               1   RISE16              -1
    STEP16    RISE16               1   RISE17              -1
    STEP17    RISE17               1   RISE18              -1
    STEP18    RISE18               1   RISE19              -1
    STEP19    RISE19               1   RISE20              -1
    STEP20    RISE20               1   RISE21              -1
    STEP21    RISE21               1   RISE22              -1
    STEP22    RISE22               1   RISE23              -1
    STEP23    RISE23               1   RISE24              -1
    STEP24    RISE24               1   RISE25              -1
    STEP25    RISE25               1   RISE26              -1
    STEP26    RISE26               1   RISE27              -1
    STEP27    RISE27               1   RISE28              -1
    STEP28    RISE28               1   RISE29              -1
    STEP29    RISE29               1   RISE30              -1
    STEP30    RISE30               1   RISE31              -1
    STEP31    RISE31               1   RISE32              -1
    STEP32    RISE32               1   RISE33              -1
    STEP33    RISE33               1   RISE34              -1
    STEP34    RISE34               1   RISE35              -1
    STEP35    RISE35               1   RISE36              -1
    STEP36    RISE36               1   RISE37              -1
    STEP37    RISE37               1   RISE38              -1
    STEP38    RISE38               1   RISE39              -1
    STEP39    RISE39               1   RISE40              -1
    STEP40    RISE40               1
ENDATA
