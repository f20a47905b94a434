\ Lot sizing over six weeks. A run costs 300 to set up, and a unit in stock 7 a week.
\ The big M of 10^9 stands for "no limit".
Minimize
 cost: 300 run1 + 300 run2 + 300 run3 + 300 run4 + 300 run5 + 300 run6
   + 7 stock1 + 7 stock2 + 7 stock3 + 7 stock4 + 7 stock5 + 7 stock6
Subject To
 demand1: make1 - stock1 = 40
 demand2: stock1 + make2 - stock2 = 3
 demand3: stock2 + make3 - stock3 = 55
 demand4: stock3 + make4 - stock4 = 2
 demand5: stock4 + make5 - stock5 = 70
 demand6: stock5 + make6 - stock6 = 5
 setup1: make1 - 1000000000 run1 <= 0
 setup2: make2 - 1000000000 run2 <= 0
 setup3: make3 - 1000000000 run3 <= 0
 setup4: make4 - 1000000000 run4 <= 0
 setup5: make5 - 1000000000 run5 <= 0
 setup6: make6 - 1000000000 run6 <= 0
Binaries
 run1 run2 run3 run4 run5 run6
End
